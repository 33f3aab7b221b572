"""What the search for the best fit is built from."""
