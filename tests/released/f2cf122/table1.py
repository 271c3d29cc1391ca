"""The paper's Table 1, as a script for `ray submit`. It takes the flags of `qkp sweep`."""

import sys

from sweeps._cli import main

if __name__ == "__main__":
    main(["sweep", "table1", *sys.argv[1:]])
