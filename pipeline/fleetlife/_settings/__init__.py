"""What params.yaml may hold, one module per topic."""
