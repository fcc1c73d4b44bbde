"""From a knowledge base to one program of plain rules."""
