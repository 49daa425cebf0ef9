"""The synthetic examples that `init` writes."""
