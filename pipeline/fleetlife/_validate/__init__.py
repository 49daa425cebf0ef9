"""Checks within and across the ingested tables: clean rows for each part, and the rejected ones."""
