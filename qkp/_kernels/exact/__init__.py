"""The bounds of the `exact` method. Each float bound includes its own rounding error."""
