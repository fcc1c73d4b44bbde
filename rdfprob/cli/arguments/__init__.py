"""The arguments of each command. Nothing here imports the engine, so `--help` is quick."""
