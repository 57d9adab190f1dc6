"""Private. Studies too long for a build of the book, which reads their stored results."""
