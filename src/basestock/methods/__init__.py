"""Private. Ways to price a policy or find the optimal one; imports only the model."""
