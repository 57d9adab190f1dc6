"""Private. Computed passages, each for one or two chapters."""
