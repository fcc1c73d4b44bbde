"""The query page: its files, its example queries, and what a click on a row explains."""
