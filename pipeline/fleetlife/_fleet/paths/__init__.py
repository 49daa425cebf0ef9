"""Turns readings into tidy paths of wear."""
