"""The flow table, which is the one reading of a scenario, and what follows directly from it."""
