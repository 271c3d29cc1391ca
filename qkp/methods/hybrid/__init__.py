"""The parts of the `hybrid` method. `search.py` tells how they work together."""
