"""Chapter 6: towns so small that chance decides. Run them with `simulate` or `compare`."""

import sirteach as st


def chance_sis() -> st.Scenario:
    """SIS among 100 people. The cases wander about the ODE's level."""
    return st.Scenario(
        disease=st.SIS, population=100, infected=70, beta=0.03, gamma=0.01, days=10 * 365
    )


def chance_births() -> st.Scenario:
    """SIR with births among 5,000, from the ODE's level. Sooner or later the disease fades out."""
    disease = st.Disease(*st.SIR.flows, st.Birth("S", rate="mu"), st.Death(rate="mu"))
    return st.Scenario(
        disease=disease, start={"S": 500, "I": 25, "R": 4_475}, days=2 * 365,
        beta=1, gamma=0.1, mu=5e-4,
    )  # fmt: skip


def chance_imports() -> st.Scenario:
    """The same town, where infection from outside and ill visitors bring the disease back."""
    town = st.gallery.chance_births()
    imports = st.Transition("S", "I", rate="epsilon"), st.Arrival("I", rate="delta")
    disease = st.Disease(*town.disease.flows, *imports)
    return town.replace(disease=disease, epsilon=2e-5, delta=0.01, days=10 * 365)
