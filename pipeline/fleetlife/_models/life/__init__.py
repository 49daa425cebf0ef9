"""Life distributions: their laws, their fit to censored lives, and bounds on what follows from them."""
