"""Systems: each on its hosts, and their overhaul intervals."""
