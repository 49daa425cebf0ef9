"""Reads a sheet as one kind of table."""
