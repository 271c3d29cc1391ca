"""Where runs happen: Ray, limits, retries and launch files. Internal to the `qkp` command."""
