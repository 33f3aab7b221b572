import pytest
from example_diseases import SILENT_SPREAD

import sirteach as st

CATCH = st.Infection("S", "I", by={"I": "beta"})


def test_the_roles_follow_from_the_flows():
    assert st.SEIQR.compartments == ("S", "E", "I", "Q", "R")
    assert (st.SEIQR.infectious, st.SEIQR.carriers) == (("I",), ("E", "I"))
    assert SILENT_SPREAD.infectious == ("I", "A")
    assert (st.SIRD.immune, st.SIS.immune) == ("R", None)
    assert st.Disease(st.Transition("I", "R", "gamma"), CATCH).compartments == ("S", "I", "R")


@pytest.mark.parametrize("name", ["beta", "gamma", "lambda", "E", "I", "N", "S"])
def test_any_names_give_the_same_disease(name):
    disease = st.Disease(
        st.Infection("well", "in bed", by={"in bed": name}), st.Transition("in bed", "$o_k", "mend")
    )
    town = {"population": 300, "infected": 9, "days": 20}
    scenario = st.Scenario(disease=disease, mend=0.2, **town, **{name: 0.6})
    sir = st.Scenario(beta=0.6, gamma=0.2, **town)
    assert scenario.replace(**{name: 1.2}).r0 == 2 * scenario.r0 == 6
    assert list(st.solve(scenario)["in bed"]) == list(st.solve(sir).I)
    assert list(st.simulate(scenario, 1)["$o_k"]) == list(st.simulate(sir, 1).R)
    assert disease._repr_latex_()
    assert st.solve(scenario).plot()._repr_png_()


def test_a_keyword_rate_takes_a_trailing_underscore():
    disease = st.Disease(CATCH, st.Transition("I", "R", rate="lambda"))
    scenario = st.Scenario(disease=disease, population=9, beta=1, lambda_=0.5)
    assert scenario.lambda_ == scenario.rates["lambda"] == 0.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: st.Disease(), "no Infection"),
        (lambda: st.Disease(st.Transition("I", "R", "gamma")), "no Infection"),
        (lambda: st.Disease(st.Infection("S", "I", {"J": "beta"})), "'J', which is not known"),
        (lambda: st.Disease(CATCH, st.Transition("i", "R", "gamma")), "'i' is unreachable"),
        (lambda: st.Disease(CATCH, CATCH), "listed twice"),
        (lambda: st.Disease([CATCH]), "one after another"),
        (lambda: st.Disease(CATCH, st.Transition("I", "R", "g"), immune="V"), "immune is 'V'"),
        (lambda: st.Disease(st.Infection("S", "I", {"S": "beta"})), "cannot be infectious"),
        (lambda: st.Infection("S", "I", by="I"), "by="),
        (lambda: st.Transition("I", "I", "gamma"), "to itself"),
        (lambda: st.Transition("I", "R", 0.1), "name of its rate"),
        (lambda: st.Transition("I", "R", "p * gamma"), "one plain name"),
        (
            lambda: st.Scenario(
                disease=st.Disease(CATCH, st.Transition("I", "R", "days")), population=9
            ),
            "'days' has the name of a Scenario argument",
        ),
    ],
)
def test_a_bad_definition_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
