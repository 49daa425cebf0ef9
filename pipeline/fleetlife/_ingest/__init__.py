"""Stage 1: files as people save them become canonical tables."""
