"""Private. What a line, a policy and a result are; imports no other layer."""
