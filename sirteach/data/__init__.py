"""Real case counts: reading files, data sets and estimators."""
