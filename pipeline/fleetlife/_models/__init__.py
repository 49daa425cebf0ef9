"""The mathematics, on arrays: no files, no settings, no printing."""
