"""Random small towns with births, groups, species, seasons and aimed interventions."""

import warnings

import sympy
from hypothesis import strategies as some

import sirteach as st

P, MU = sympy.symbols("p mu")
DAYS = 5
VITAL = [
    st.Birth("S", (1 - P) * MU),
    st.Birth("R", P * MU),
    st.Arrival("S", "nu"),
    st.Arrival("I", "delta"),
    st.Death(rate="mu"),
    st.Death("I", "alpha"),
]
BITES = [st.Infection("S", "I", {"Im": "bite"}), st.Infection("Sm", "Im", {"I": "feed"})]
STEADY = [0, 0.3, 1]
CHANGING = [
    st.Seasonal(0.5, 1, period=2),
    st.Stepwise({0: 0, 1.5: 1}),
    st.Stepwise({0: 0.6, 0.5: 0}, 1.25),
]


@some.composite
def open_scenarios(draw):
    pick = lambda *options: draw(some.sampled_from(options))  # noqa: E731
    kind, base = pick("plain", "groups", "species"), pick(st.SIR, st.SEIR, st.SIRS)
    first = base.flows[0]
    flows = [
        st.Infection(first.source, first.target, first.by, density=pick(False, True)),
        *base.flows[1:],
    ]
    flows += draw(some.lists(some.sampled_from(VITAL), unique=True))
    disease = st.Disease(*flows, *BITES * (kind == "species"))
    period = pick(None, None, st.FixedPeriod(), st.GammaPeriod(2))
    values = STEADY if period else STEADY + CHANGING
    rates = {name: pick(*values) for name in disease.rates}
    rates["beta"] = pick(2, *CHANGING)
    town = {"start": {"S": pick(0, 7), "I": pick(0, 2), "R": 1}}
    aim = {"plain": None, "groups": "old", "species": "S"}[kind]
    if kind == "species":
        town["start"] |= {"Sm": 4, "Im": pick(0, 1)}
    if kind == "groups":
        moves = {} if period else {("young", "old"): pick(*values), ("old", "young"): pick(0, 0.2)}
        with warnings.catch_warnings(action="ignore"):
            contacts = [[pick(0, 1), 0.5], [0.5, pick(0, 2)]]
            town = {
                "groups": st.Groups({"young": 5, "old": 5}, contacts, moves),
                "infected": {"young": 2},
            }
        rates["gamma"] = {"young": pick(*values), "old": pick(*values)}
    measures = [
        st.Lockdown(pick(0, 1.25), 3, pick(0.5, 1), group=pick(None, aim)),
        st.Vaccination(pick(0, 0.5, 2), pick(0.3, 1), group=pick(None, aim), every=pick(None, 1.5)),
    ]
    chosen = draw(some.lists(some.sampled_from(measures), unique=True))
    return st.Scenario(
        disease=disease, days=DAYS, period=period, interventions=chosen, **town, **rates
    )
