"""Chapter 8: vaccination in a town with births."""

import numpy as np
import sympy

import sirteach as st


def newborn_vaccine() -> st.Scenario:
    """From year 30, 70% of the newborn are vaccinated. After a quiet spell, the waves return."""
    p, mu = sympy.symbols("p mu")
    births = [st.Birth("S", rate=(1 - p) * mu), st.Birth("R", rate=p * mu)]
    return st.gallery.births().replace(
        disease=st.Disease(*st.SIR.flows, *births, st.Death(rate=mu)),
        p=st.Stepwise({0: 0, 30 * 365: 0.7}),
        days=100 * 365,
    )


def steady_vaccine() -> st.Scenario:
    """From year 5, the susceptible of any age are vaccinated at the rate v, as wildlife can be."""
    town = st.gallery.births()
    return town.replace(
        disease=st.Disease(*town.disease.flows, st.Transition("S", "R", rate="v")),
        start={"S": 100_000, "I": 2_000, "R": 898_000},
        v=st.Stepwise({0: 0, 5 * 365: 0.002}),
        mu=1 / 3650,
        days=20 * 365,
    )


def pulses() -> st.Scenario:
    """From year 30, a tenth of the susceptible are vaccinated every two years."""
    campaigns = st.Vaccination(day=30 * 365, fraction=0.1, every=2 * 365)
    return st.gallery.births().replace(interventions=[campaigns], days=100 * 365)


def risk_group_vaccine() -> st.Scenario:
    """From year 50, more of the newborn are vaccinated in the group at high risk than at low."""
    b = np.array([[1, 0.01], [0.01, 0.1]])
    risks = st.Groups({"high": 200_000, "low": 800_000}, contacts=b * [0.2, 0.8])
    start = {
        "high": {"S": 100_000, "I": 10, "R": 99_990},
        "low": {"S": 700_000, "I": 10, "R": 99_990},
    }
    p = {"high": st.Stepwise({0: 0, 50 * 365: 0.4}), "low": st.Stepwise({0: 0, 50 * 365: 0.1})}
    town = st.gallery.newborn_vaccine()
    return town.replace(groups=risks, start=start, beta=1, gamma=0.1, mu=5e-5, p=p)
