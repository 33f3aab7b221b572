"""Chapter 2: one kind of people, with and without births."""

import sympy

import sirteach as st


def sir() -> st.Scenario:
    """One wave of SIR, from one case in a million people."""
    return st.Scenario(population=1_000_000, infected=1, beta=1.4247, gamma=0.14286, days=70)


def births() -> st.Scenario:
    """SIR with births and deaths. The newborn refill S, so the waves come back, ever smaller."""
    disease = st.Disease(*st.SIR.flows, st.Birth("S", rate="mu"), st.Death(rate="mu"))
    return st.Scenario(
        disease=disease, start={"S": 100_000, "I": 100, "R": 899_900}, days=60 * 365,
        beta=520 / 365, gamma=1 / 7, mu=1 / (70 * 365),
    )  # fmt: skip


def fatal_by_density() -> st.Scenario:
    """A disease that kills a share rho of its cases. As the town thins, contacts grow rarer."""
    rho, gamma, mu = sympy.symbols("rho gamma mu")
    disease = st.Disease(
        st.Infection("S", "I", by={"I": "beta"}, density=True),
        st.Transition("I", "R", rate=gamma),
        st.Death("I", rate=rho / (1 - rho) * (gamma + mu)),
        st.Arrival("S", rate="nu"),
        st.Death(rate=mu),
    )
    return st.Scenario(
        disease=disease, start={"S": 200_000, "I": 100, "R": 799_900}, days=100 * 365, rho=0.5,
        beta=520 / 365 / 1_000_000, gamma=1 / 7, mu=1 / (70 * 365), nu=1_000_000 / (70 * 365),
    )  # fmt: skip


def fatal() -> st.Scenario:
    """The same fatal disease, where people keep their contacts however few are left."""
    rho, gamma, mu = sympy.symbols("rho gamma mu")
    disease = st.Disease(
        *st.SIR.flows,
        st.Death("I", rate=rho / (1 - rho) * (gamma + mu)),
        st.Arrival("S", rate="nu"),
        st.Death(rate=mu),
    )
    return st.Scenario(
        disease=disease, start={"S": 200_000, "I": 100, "R": 799_900}, days=100 * 365, rho=0.5,
        beta=520 / 365, gamma=1 / 7, mu=1 / (70 * 365), nu=1_000_000 / (70 * 365),
    )  # fmt: skip


def sis() -> st.Scenario:
    """SIS, in which recovery gives no immunity. Cases rise to a level and stay there."""
    return st.Scenario(
        disease=st.SIS, population=1_000_000, infected=1, beta=1.4247, gamma=0.14286, days=70
    )


def latent() -> st.Scenario:
    """SEIR with births. The latent period hardly changes the level, but it slows the waves."""
    disease = st.Disease(*st.SEIR.flows, st.Birth("S", rate="mu"), st.Death(rate="mu"))
    return st.Scenario(
        disease=disease, start={"S": 100_000, "E": 100, "I": 100, "R": 899_800}, days=60 * 365,
        beta=520 / 365, sigma=1 / 14, gamma=1 / 7, mu=1 / (70 * 365),
    )  # fmt: skip


def carriers() -> st.Scenario:
    """A share q of the cases become carriers, who infect less but for far longer."""
    beta, epsilon, gamma, q = sympy.symbols("beta epsilon gamma q")
    disease = st.Disease(
        st.Infection("S", "I", by={"I": beta, "C": epsilon * beta}),
        st.Transition("I", "C", rate=q * gamma),
        st.Transition("I", "R", rate=(1 - q) * gamma),
        st.Transition("C", "R", rate="Gamma"),
        st.Birth("S", rate="mu"),
        st.Death(rate="mu"),
    )
    return st.Scenario(
        disease=disease, start={"S": 100_000, "I": 100, "C": 1_000, "R": 898_900}, days=60 * 365,
        beta=0.2, epsilon=0.1, gamma=0.01, q=0.4, Gamma=0.001, mu=1 / (50 * 365),
    )  # fmt: skip
