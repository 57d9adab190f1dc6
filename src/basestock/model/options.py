"""Names and defaults that the command line needs before any solver is loaded."""

METHODS = ("auto", "exact", "simulation", "approximation", "refined")
DEFAULT_SEED = 1995
DEFAULT_PRECISION = 0.0025
DEFAULT_TOLERANCE = 5e-4
DEFAULT_TIME_LIMIT = 120.0
