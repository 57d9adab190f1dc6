"""The same lines, written for other tools. They take only the line's data from `basestock`."""
