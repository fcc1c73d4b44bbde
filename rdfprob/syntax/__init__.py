"""Text to terms, rules and class expressions, and back."""
