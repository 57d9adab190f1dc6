"""Private. Experiments on why the published values differ from the recomputed ones."""
