"""What if a value were different? Sweeps over chosen values, and bands for uncertain rates."""
