"""The files that a class handed in, and whose each one is."""
