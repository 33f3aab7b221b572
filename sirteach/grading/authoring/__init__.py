"""Tools for authors of exercises: notebook cells, worked solutions, checks and fingerprints."""
