"""Bounds for the answers of an ordinary SELECT or ASK."""
