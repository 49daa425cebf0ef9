"""Holt and Holt-Winters smoothing of wear rates, for many unevenly spaced series at once."""
