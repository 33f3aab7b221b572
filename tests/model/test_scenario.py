import math
import pickle

import networkx as nx
import numpy as np
import pytest
from example_diseases import LEAKY_VACCINE, SILENT_SPREAD

import sirteach as st

GOOD = {"population": 500, "infected": 5, "beta": 0.5, "gamma": 0.1, "days": 50}


def test_r0_and_beta_decide_each_other(reference):
    assert reference.r0 == 14.0
    assert reference.replace(r0=3).beta == pytest.approx(0.15)
    assert reference.replace(disease=st.SIRD, mu=0.05, r0=3).beta == pytest.approx(0.3)


def test_replace_keeps_whichever_of_beta_and_r0_was_given(reference):
    assert reference.replace(gamma=0.1).r0 == 7
    assert reference.replace(r0=3).replace(gamma=0.1).r0 == 3
    assert reference.replace(r0=3).replace(beta=0.7) == reference


@pytest.mark.parametrize(
    ("changes", "r0"),
    [
        ({"gamma": 0}, math.inf),
        ({"beta": 0}, 0),
        ({"beta": 0, "gamma": 0}, 0),
        ({"disease": st.SI}, math.inf),
        ({"disease": st.SEIR, "sigma": 0}, 0),
        ({"disease": st.SEIR, "sigma": 1, "gamma": 0}, math.inf),
        ({"disease": LEAKY_VACCINE, "nu": 1, "leak": 9}, 14),
        # A third fall ill at once; the rest spend 1 / 0.25 days in A, and 4 in 5 then fall ill.
        (
            {"disease": SILENT_SPREAD, "quiet": 0.1, "ill": 1, "silent": 2, "late": 0.2},
            14 / 3 + 2 / 3 * (0.1 / 0.25 + 0.8 * 14),
        ),
    ],
)
def test_r0_at_the_edges(reference, changes, r0):
    assert reference.replace(**changes).r0 == pytest.approx(r0)


def test_it_survives_its_own_repr_and_pickling(reference):
    scenario = reference.replace(
        disease=LEAKY_VACCINE,
        nu=0.1,
        leak=0.2,
        removed=3,
        period=st.GammaPeriod(2),
        households=st.Households(),
        interventions=[st.Lockdown(1, 2, 0.5), st.Vaccination(3, 0.5)],
    )
    assert eval(repr(scenario)) == scenario == pickle.loads(pickle.dumps(scenario))
    assert len({scenario, scenario.replace(), reference}) == 2


def test_it_cannot_be_changed(reference):
    with pytest.raises(AttributeError, match=r"replace\(beta="):
        reference.beta = 1


def test_whole_numbers_may_come_as_floats_or_from_numpy():
    scenario = st.Scenario(
        **GOOD | {"population": 1e5, "infected": 0.007 * 1e5, "days": np.int8(9)}
    )
    assert (scenario.population, scenario.infected, scenario.days) == (100_000, 700, 9)


@pytest.mark.parametrize("name", [*GOOD, "removed", "dispersion"])
@pytest.mark.parametrize(
    "value", [-1, math.nan, math.inf, "7", [1], True, 10**400], ids=lambda value: repr(value)[:9]
)
def test_no_argument_takes_a_nonsense_value(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} "):
        st.Scenario(**GOOD | {name: value})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"infected": 700}, r"infected \(700\) is more than population \(500\).*infected=4"),
        ({"infected": 0.02}, "not a fraction: for 2% of 500, pass infected=10"),
        ({"removed": 499}, "add up to more than population"),
        ({"r0": 2}, "Both beta and r0"),
        ({"beta": None}, "'beta' is missing.*or r0="),
        ({"beta": None, "r0": 2, "gamma": 0}, "for ever"),
        ({"gama": 0.1}, "Did you mean 'gamma'"),
        ({"R0": 2}, "Did you mean 'r0'"),
        ({"population": None, "popluation": 9}, "'popluation'.*Did you mean 'population'"),
        ({"population": None}, "population is missing"),
        ({"sigma": 0.2}, "'sigma' is neither.*disease=st.SEIR"),
        ({"disease": st.SEIR}, "'sigma' is missing"),
        ({"disease": "SEIR"}, "disease=st.SEIR"),
        ({"disease": st.SIS, "removed": 3}, "compartment for the immune"),
        ({"disease": LEAKY_VACCINE, "beta": None, "r0": 2}, "r0 cannot settle"),
        ({"days": 10**9}, "days must be at most 73,050"),
        ({"interventions": st.Lockdown(1, 2, 0.5)}, "must be a list"),
        ({"period": 5}, "st.FixedPeriod"),
        ({"network": nx.path_graph(9)}, "9 nodes, but population is 500"),
        ({"network": "lattice"}, "networkx graph"),
        ({"network": nx.path_graph(500), "households": st.Households()}, "Pass one of them"),
    ],
)
def test_bad_input_names_the_argument_and_the_mend(changes, words):
    with pytest.raises((ValueError, TypeError), match=words):
        st.Scenario(**GOOD | changes)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: st.Lockdown(40, 5, 0.5), r"end \(5\) is before its start \(40\)"),
        (lambda: st.Lockdown(5, 40, 70), "for 70%, pass reduction=0.7"),
        (lambda: st.Vaccination(-1, 0.5), "day must be at least 0"),
        (lambda: st.Households(0), "size"),
        (lambda: st.GammaPeriod(0), "shape"),
    ],
)
def test_bad_parts_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_overlapping_lockdowns_multiply_and_exclude_their_end(reference):
    scenario = reference.replace(interventions=[st.Lockdown(1, 3, 0.5), st.Lockdown(2, 4, 0.5)])
    assert [scenario.contact_level(day) for day in range(5)] == [1, 0.5, 0.25, 0.5, 1]
