"""Branch and bound to a proven optimum. Each float bound includes its own rounding error."""
