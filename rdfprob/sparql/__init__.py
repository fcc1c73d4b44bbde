"""The SPARQL functions, GRAPH prob:possible, and the hosts that run them."""
