"""Exit statuses."""

from sweeps._text import say as say

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
