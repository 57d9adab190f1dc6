"""Private. Simulation by a recursion over jobs, with no event list."""
