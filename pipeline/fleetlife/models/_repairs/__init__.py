"""Repairable units: trend, the mean cumulative function, virtual age and the limit state."""
