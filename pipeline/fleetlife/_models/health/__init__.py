"""Residual life from many sensors with no limit."""
