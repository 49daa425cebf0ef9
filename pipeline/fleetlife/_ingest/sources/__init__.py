"""Finds and opens the input files, as sheets of cells."""
