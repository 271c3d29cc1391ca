"""The commands of `qkp bench`, one in each file. They want an otherwise idle machine."""
