"""Finds the table in a sheet, and the role of each column."""
