"""The scenario as people: Mesa towns that are exact in continuous time."""
