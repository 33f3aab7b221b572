import math

import sirteach as st
from sirteach.grading import Mistake


def doubling(rate):
    return math.log(2) / rate


def doses(people, r0):
    return people * (1 - 1 / r0)


DOUBLING = st.Exercise(
    id="my_doubling",
    statement="Write `my_doubling(rate)`, the days that cases take to double.",
    solution=doubling,
    cases=lambda draw: {"rate": draw.number(0.05, 0.5)},
    mistakes=[Mistake("e_fold", "That is the time to grow by e.", lambda rate: 1 / rate, 0.5)],
    points=2,
)
DOSES = st.Exercise(
    id="my_doses",
    kind="number",
    statement="How many people must be immune?",
    solution=doses,
    cases=lambda draw: {"people": draw.integer(1000, 90_000), "r0": draw.number(1.5, 6)},
)
