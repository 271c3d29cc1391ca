"""Instances as people keep them in spreadsheets."""
