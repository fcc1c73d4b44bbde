"""Runs the stages for one state of a knowledge base."""
