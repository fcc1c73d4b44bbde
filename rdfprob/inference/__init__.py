"""From a ground program to bounds. Nothing here knows RDF."""
