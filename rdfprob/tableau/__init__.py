"""The general procedure: SROIQ(D) by a tableau that learns clauses, and its named consequences."""
