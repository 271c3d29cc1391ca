"""The paper's Table 1, as a script for `ray submit`. It takes the flags of `qkp sweep`."""

import sys

if __name__ == "__main__":
    if not sys.flags.safe_path:
        del sys.path[0]  # a file beside this copy of the script must not shadow our packages
    from sweeps.cli import main

    main(["sweep", "table1", *sys.argv[1:]])
