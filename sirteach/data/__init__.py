"""Real case counts: reading files, data sets, estimators and fitting."""
