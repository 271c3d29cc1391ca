"""Instances and solutions on disk: one module per format, over shared text and number handling."""
