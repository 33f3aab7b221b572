"""For those who write exercises: notebook cells, worked solutions, trials and fingerprints."""
