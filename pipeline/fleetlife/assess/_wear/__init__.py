"""Residual life from readings against limits."""
