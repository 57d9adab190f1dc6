"""Private. The Markov chain of any line under any rule, built state by state."""
