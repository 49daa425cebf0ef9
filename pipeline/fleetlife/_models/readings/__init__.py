"""What turns an equipment's own log into tidy paths of wear."""
