"""Pictures. They draw what the rest of the package computes."""

from sirteach.plots.diagram import flow_diagram
from sirteach.plots.town import secondary_cases, town_map, transmission_tree

__all__ = ["flow_diagram", "secondary_cases", "town_map", "transmission_tree"]
