"""Checks of rdfprob's OWL reasoning against other reasoners and the W3C test cases."""
