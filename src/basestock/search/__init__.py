"""Private. The search for the best levels, with any method."""
