"""Stage 3: clean tables become fitted models, part by part."""
