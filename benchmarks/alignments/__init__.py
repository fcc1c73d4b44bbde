"""Checks of `rdfprob align` on real mapping files. Each takes their folder as an argument."""
