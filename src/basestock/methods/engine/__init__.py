"""Private. A line and a rule in the form that the event simulator and the chain builder run."""
