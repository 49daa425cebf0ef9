"""Life distributions, from the operating log."""
