"""Public benchmark collections: recipes and published values, but no instance files."""
