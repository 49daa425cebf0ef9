"""Fits a part's degradation models."""
