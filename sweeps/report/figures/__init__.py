"""The report's figures. Each module here is found by itself, and has:

- ``PLACE``, a number that orders the page;
- ``build(grid)``, which returns a `Picture` by name, or ``None`` where it has nothing to show.
"""
