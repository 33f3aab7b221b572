"""`FastTown`, and the two methods by which it follows many people at once."""
