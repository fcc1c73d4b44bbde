"""Ontology mappings: the files that matchers write, their conflicts and their repair."""
