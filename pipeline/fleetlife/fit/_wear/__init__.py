"""Degradation models and wear-rate smoothers, from readings against limits."""
