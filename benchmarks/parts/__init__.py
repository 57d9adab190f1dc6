"""The measurements. Each returns a `Report`, or raises when answers disagree."""
