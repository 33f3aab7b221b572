"""The diseases that every course meets. Write your own in the same way."""

from sirteach.model.disease import Disease, Infection, Transition

SI = Disease(Infection("S", "I", by={"I": "beta"}))

SIS = Disease(
    Infection("S", "I", by={"I": "beta"}),
    Transition("I", "S", rate="gamma"),
    name="SIS",
)

SIR = Disease(
    Infection("S", "I", by={"I": "beta"}),
    Transition("I", "R", rate="gamma"),
)

# Immunity wanes after 1 / xi days, on average.
SIRS = Disease(
    Infection("S", "I", by={"I": "beta"}),
    Transition("I", "R", rate="gamma"),
    Transition("R", "S", rate="xi"),
    name="SIRS",
)

# The exposed have caught the disease, and turn infectious after 1 / sigma days.
SEIR = Disease(
    Infection("S", "E", by={"I": "beta"}),
    Transition("E", "I", rate="sigma"),
    Transition("I", "R", rate="gamma"),
)

# A share mu / (gamma + mu) of the cases die.
SIRD = Disease(
    Infection("S", "I", by={"I": "beta"}),
    Transition("I", "R", rate="gamma"),
    Transition("I", "D", rate="mu"),
)

# Cases are isolated at the rate kappa. In Q they recover as usual, and infect nobody.
SEIQR = Disease(
    Infection("S", "E", by={"I": "beta"}),
    Transition("E", "I", rate="sigma"),
    Transition("I", "Q", rate="kappa"),
    Transition("I", "R", rate="gamma"),
    Transition("Q", "R", rate="gamma"),
)

SHIPPED = {disease.name: disease for disease in (SI, SIS, SIR, SIRS, SEIR, SIRD, SEIQR)}
