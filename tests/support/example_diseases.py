"""Diseases with the shapes that the shipped ones lack, and rates for the shipped ones."""

import sirteach as st

SHIPPED_RATES = {
    "SI": {"beta": 0.5},
    "SIS": {"beta": 0.6, "gamma": 0.2},
    "SIR": {"beta": 0.6, "gamma": 0.2},
    "SIRS": {"beta": 0.6, "gamma": 0.2, "xi": 0.1},
    "SEIR": {"beta": 0.9, "sigma": 0.5, "gamma": 0.2},
    "SIRD": {"beta": 0.6, "gamma": 0.15, "mu": 0.05},
    "SEIQR": {"beta": 1.0, "sigma": 0.5, "kappa": 0.1, "gamma": 0.2},
}

# Two infectious compartments, of unequal strength, on branches that join again.
SILENT_SPREAD = st.Disease(
    st.Infection("S", "E", by={"I": "beta", "A": "quiet"}),
    st.Transition("E", "I", rate="ill"),
    st.Transition("E", "A", rate="silent"),
    st.Transition("A", "I", rate="late"),
    st.Transition("A", "R", rate="gamma"),
    st.Transition("I", "R", rate="gamma"),
)

# The healthy move by themselves, and can be infected in two ways.
LEAKY_VACCINE = st.Disease(
    st.Infection("S", "I", by={"I": "beta"}),
    st.Transition("S", "V", rate="nu"),
    st.Infection("V", "I", by={"I": "leak"}),
    st.Transition("I", "R", rate="gamma"),
)
