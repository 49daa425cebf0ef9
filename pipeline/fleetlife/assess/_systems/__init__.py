"""Redundant systems between overhauls."""
