"""Private. Studies of lines other than the paper's, and the workers that run any study."""
