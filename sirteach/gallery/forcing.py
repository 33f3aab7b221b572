"""Chapter 5: rates that go round with the year."""

import sirteach as st


def seasons() -> st.Scenario:
    """Measles with 10% more contact in one season. It settles into a large wave every two years."""
    disease = st.Disease(*st.SIR.flows, st.Birth("S", rate="mu"), st.Death(rate="mu"))
    return st.Scenario(
        disease=disease, start={"S": 100_000, "I": 170, "R": 1_599_830}, days=60 * 365,
        beta=st.Seasonal(17 / 13, amplitude=0.1, peak_day=365 / 4), gamma=1 / 13, mu=1 / (50 * 365),
    )  # fmt: skip


def school_terms() -> st.Scenario:
    """The same measles, with more contact in term than in the holidays."""
    holidays, terms = [0, 100, 200, 300, 356], [6, 115, 251, 307]  # the days on which each begins
    swing = st.Stepwise(dict.fromkeys(holidays, 0.75) | dict.fromkeys(terms, 1.25), repeat=365)
    steps = {day: 17 / 13 * factor / swing.mean for day, factor in swing.steps.items()}
    return st.gallery.seasons().replace(beta=st.Stepwise(steps, repeat=365), days=20 * 365)


def seasonal_births() -> st.Scenario:
    """The same rates with steady contact, and with the season in the births."""
    disease = st.Disease(*st.SIR.flows, st.Birth("S", rate="nu"), st.Death(rate="mu"))
    nu = st.Seasonal(1 / (50 * 365), amplitude=0.25, peak_day=365 / 4)
    return st.gallery.seasons().replace(disease=disease, beta=17 / 13, nu=nu)
