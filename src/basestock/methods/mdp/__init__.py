"""Private. The Markov decision process of section 2, and its optimal policy."""
