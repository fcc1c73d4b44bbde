"""From a dataset to statements, choices, beliefs and settings."""
