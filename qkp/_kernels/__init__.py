"""Compiled building blocks. Kernels take a `Problem` and compute in whole numbers."""
