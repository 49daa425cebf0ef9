"""Between reading and fitting: whose each reading is, and which are no readings of wear at all."""
