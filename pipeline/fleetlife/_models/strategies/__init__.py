"""Simulates an object of several elements in series under four maintenance strategies."""
