"""Chapters 3 and 4: several kinds of people, of illness, or of host."""

from itertools import pairwise

import numpy as np
import sympy

import sirteach as st


def two_risks() -> st.Scenario:
    """SIS in a small group at high risk, which keeps it going in a large one at low risk."""
    # The book's flow is b_ij S_i I_j / N, so the contacts are b_ij times group j's share of N.
    b = np.array([[10, 0.1], [0.1, 1]])
    risks = st.Groups({"high": 200_000, "low": 800_000}, contacts=b * [0.2, 0.8])
    return st.Scenario(
        disease=st.SIS, groups=risks, infected={"high": 10, "low": 1_000}, days=15 * 365,
        beta=1 / 365, gamma=1 / 365,
    )  # fmt: skip


def five_risks() -> st.Scenario:
    """SIS in five groups, who meet in proportion to their numbers of partners."""
    partners, shares = np.array([0, 3, 10, 60, 100]), np.array([0.06, 0.31, 0.52, 0.08, 0.03])
    sizes = {f"{k} partners": round(100_000 * n) for k, n in zip(partners, shares, strict=True)}
    risks = st.Groups(sizes, contacts=np.outer(partners, partners) * shares)
    return st.Scenario(
        disease=st.SIS, groups=risks, infected={"100 partners": 1}, beta=0.0016, gamma=0.2, days=30
    )


def ages() -> st.Scenario:
    """SIR in children and adults. Children grow up, and adults have children and die."""
    disease = st.Disease(*st.SIR.flows, st.Birth("S", "mu", group="children"), st.Death(rate="mu"))
    groups = st.Groups(
        {"children": 200_000, "adults": 800_000},
        contacts=np.array([[100, 10], [10, 20]]) * [0.2, 0.8],
        moves={("children", "adults"): "ageing"},
    )
    start = {
        "children": {"S": 100_000, "I": 100, "R": 99_900},
        "adults": {"S": 100_000, "I": 100, "R": 699_900},
    }
    return st.Scenario(
        disease=disease, groups=groups, start=start, days=100 * 365, beta=1 / 365, gamma=10 / 365,
        ageing=1 / (15 * 365), mu={"children": 0, "adults": 1 / (60 * 365)},
    )  # fmt: skip


def stages() -> st.Scenario:
    """An illness in 13 stages of a day each, so its length varies little. The last 5 infect."""
    steps = [f"E{k}" for k in range(1, 9)] + [f"I{k}" for k in range(1, 6)]
    disease = st.Disease(
        st.Infection("S", steps[0], by=dict.fromkeys(steps[8:], "beta")),
        *(st.Transition(one, other, rate="gamma") for one, other in pairwise([*steps, "R"])),
        st.Birth("S", rate="mu"),
        st.Death(rate="mu"),
        name="SEIR in stages",
    )
    start = {"S": 65_000, **dict.fromkeys(steps, 1), "R": 1_234_987}
    return st.Scenario(
        disease=disease, start=start, beta=17 / 5, gamma=1, mu=1 / (55 * 365), days=30 * 365
    )


def two_strains() -> st.Scenario:
    """Two strains, each of which gives some immunity to the other. A letter stands for each."""
    beta_1, beta_2, a_1, a_2, alpha_1, alpha_2 = sympy.symbols("beta_1:3 a_1:3 alpha_1:3")
    first, second = {"IS": beta_1, "IR": a_1 * beta_1}, {"SI": beta_2, "RI": a_2 * beta_2}
    recoveries = {"IS": "RS", "SI": "SR", "IR": "RR", "RI": "RR"}
    disease = st.Disease(
        st.Infection("SS", "IS", by=first),
        st.Infection("SS", "SI", by=second),
        st.Infection("SR", "IR", by={name: alpha_1 * rate for name, rate in first.items()}),
        st.Infection("RS", "RI", by={name: alpha_2 * rate for name, rate in second.items()}),
        *(st.Transition(ill, well, rate="gamma") for ill, well in recoveries.items()),
        st.Birth("SS", rate="mu"),
        st.Death(rate="mu"),
        name="Two strains",
        immune="RR",
    )
    return st.Scenario(
        disease=disease, start={"SS": 100_000, "IS": 100, "SI": 100, "SR": 500_000, "RR": 399_800},
        beta_1=260 / 365, beta_2=520 / 365, alpha_1=0.5, alpha_2=0.4, a_1=0.4, a_2=0.5,
        gamma=1 / 7, mu=1 / (70 * 365), days=100 * 365,
    )  # fmt: skip


def mosquitoes() -> st.Scenario:
    """People catch it from mosquitoes, and mosquitoes from people. Mosquitoes never recover."""
    disease = st.Disease(
        st.Infection("S", "I", by={"Im": "beta_h"}, density=True),
        st.Infection("Sm", "Im", by={"I": "beta_m"}, density=True),
        st.Transition("I", "R", rate="gamma"),
        st.Arrival("S", rate="nu_h"),
        st.Arrival("Sm", rate="nu_m"),
        st.Death("people", rate="mu_h"),
        st.Death("mosquitoes", rate="mu_m"),
        species={"people": "S", "mosquitoes": "Sm"},
        name="Vector-borne SIR",
    )
    return st.Scenario(
        disease=disease, start={"S": 1_000, "I": 1, "Sm": 10_000, "Im": 1}, days=200, gamma=0.033,
        beta_h=2.5e-4, beta_m=4e-4, nu_h=0.055, nu_m=1443, mu_h=5.5e-5, mu_m=0.143,
    )  # fmt: skip
