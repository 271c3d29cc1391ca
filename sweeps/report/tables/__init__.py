"""The report's tables. Each module here is found by itself, and has:

- ``PLACE``, a number that orders the page;
- ``build(grid)``, which returns a list of `Table`. One with no rows is left out.
"""

FIGURES = 50  # the place of the figures: tables before it are the headline results
