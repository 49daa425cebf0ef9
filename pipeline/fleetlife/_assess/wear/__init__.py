"""Residual life, maintenance and inspection from readings."""
