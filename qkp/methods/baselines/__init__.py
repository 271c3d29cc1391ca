"""The textbook heuristics that any new method should beat."""
