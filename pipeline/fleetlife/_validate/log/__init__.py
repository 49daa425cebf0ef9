"""Turns the rows of an operating log into one history for each unit."""
