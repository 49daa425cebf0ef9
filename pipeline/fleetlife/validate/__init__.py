"""Stage 2: canonical tables become clean rows and rejected rows."""
