"""Decisions that follow from a life distribution: spares and the replacement age."""
