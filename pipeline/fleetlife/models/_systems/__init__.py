"""A redundant system that is not serviced between overhauls."""
