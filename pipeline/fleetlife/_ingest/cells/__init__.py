"""Reads cells as numbers, dates, units of measure and events."""
