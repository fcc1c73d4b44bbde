"""Where the data lives, and how it is changed: all at once or not at all."""
