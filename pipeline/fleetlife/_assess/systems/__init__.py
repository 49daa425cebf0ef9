"""Overhaul intervals of redundant systems."""
