"""Health indices, from many sensors with no limit."""
