"""Units, their logs and readings, and their usage."""
