"""Benchmarks of rdfprob against its peers and against known answers."""
