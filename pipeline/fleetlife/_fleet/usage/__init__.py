"""How much operating time each host, and so each unit, has gained and will gain."""
