"""What a part's life distribution says of its units, its extension and its spares."""
