"""A user's own program, in any language, as a method."""
