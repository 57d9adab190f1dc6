"""Private. What the compiled loops run on: the compiler, vectors, threads and memory."""
