"""What was promised to users of the release f2cf122: its names, flags, files and seeds.

That release itself wrote the folder `f2cf122`, working in /srv/study. Never write it again with
later code, and never change a literal here to make a test pass: add a folder for the next release.
"""
