"""Private. The published examples and tables, our studies of them, and the scorecard."""
