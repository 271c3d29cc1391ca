"""Dynamic programming heuristics over the weight used."""
