"""Degradation models: from readings of a parameter to the time until it reaches a limit."""
