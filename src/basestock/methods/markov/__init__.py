"""Private. The line as a Markov chain, and two ways to find its long-run distribution."""
