"""Maintenance and inspections from the smoothed wear rate."""
