"""Base-stock control for tandem make-to-stock lines."""
