"""The comparison of maintenance strategies."""
