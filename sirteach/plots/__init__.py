"""Pictures. They draw what the rest of the package computes."""
