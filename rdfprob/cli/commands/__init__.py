"""What each command does. A module is named after its command, and has a function `run`."""
