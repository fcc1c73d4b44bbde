"""Fuzzing of the parsers that rdfprob has of its own."""
