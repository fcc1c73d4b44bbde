"""OWL's own syntaxes, as the triples that OWL 2 maps them to."""
