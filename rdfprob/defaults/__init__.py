"""Conditionals under the lexicographic entailment of P-SHOQ(D) (Giugno and Lukasiewicz)."""
