"""One module for each public collection. It defines ``COLLECTION``; there is nothing to register.

The CSV file of the same name has a row for each instance: its graph's name, size, density and
digest, its capacity, its published value, and for a download the file's SHA-256 and size.
"""
