"""Shows how files are read, and proposes settings for them."""
