"""Starting Ray on SSH hosts and in Slurm allocations, and the files that describe those."""
