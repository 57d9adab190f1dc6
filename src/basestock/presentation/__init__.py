"""Private. Plots, tables, publishing and the command line."""
