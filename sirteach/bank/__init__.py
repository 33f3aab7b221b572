"""The exercises that ship with sirteach, with a module for each lesson.

A released exercise's cases, answers and marks never change, because homework may have been set
with it. To change one, copy it into `RETIRED` and give the new one the next version.
"""

from dataclasses import replace
from importlib import import_module

from sirteach.grading.exercise import Exercise

_LESSONS = {
    1: ("outbreak", "An outbreak"),
    2: ("flows", "Flows and equations"),
    3: ("euler", "Euler steps"),
    4: ("threshold", "R0 and the threshold"),
    5: ("peak_and_size", "Peak and final size"),
    6: ("mesa_town", "A town in Mesa"),
    7: ("agreeing", "When agents agree"),
    8: ("disagreeing", "When agents differ"),
    9: ("flattening", "Flatten the curve"),
    10: ("from_data", "Parameters from data"),
    11: ("reading_papers", "Reading a paper"),
    12: ("own_model", "Your own model"),
}

EXERCISES = [
    replace(exercise, lesson=number, topic=topic)
    for number, (module, topic) in _LESSONS.items()
    for exercise in vars(import_module(f"{__name__}.lesson_{number:02}_{module}")).values()
    if isinstance(exercise, Exercise)
]
RETIRED: list[Exercise] = []
