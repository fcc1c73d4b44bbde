"""From Horn axioms to rules over named things, each guarded by its switch."""
