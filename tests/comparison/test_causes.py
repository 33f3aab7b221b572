"""A cause is named for a gap when it is the cause, and not otherwise."""

import pytest

import sirteach as st
from sirteach.comparison import causes

TOWN = st.Scenario(population=10_000, infected=100, r0=2.5, gamma=0.2, days=120)
SMALL = TOWN.replace(population=1000, infected=10, r0=6, days=30)


class Masked(st.Person):
    def meet(self, other):
        if self.random.random() < 0.5:
            super().meet(other)


class MaskedTown(st.Town):
    person_class = Masked


class UnchangedTown(st.FastTown):
    pass


def compared(scenario, runs=30, **options):
    return st.compare(scenario, runs, 1, workers=1, progress=False, **options)


def named(result):
    return [note for note in result.notes if "the gap" in note.lower()]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"network": st.networks.lattice(10_000)}, "the network"),
        ({"households": st.Households(2, 0.8)}, "the households"),
        ({"period": st.FixedPeriod()}, "the shape of the infectious period"),
        ({"period": st.FixedPeriod(), "dispersion": 1e5}, "the shape of the infectious period"),
        ({"period": st.FixedPeriod(), "households": st.Households(2, 1e-4)}, "the shape of"),
    ],
)
def test_the_one_true_cause_is_named(changes, cause):
    result = compared(TOWN.replace(**changes))
    (note,) = named(result)
    assert note.startswith(f"One cause is {cause}")
    assert result.died_out == 0


def test_a_users_rules_are_blamed_only_if_they_matter():
    (note,) = named(compared(SMALL, 10, town=MaskedTown))
    assert note.startswith("One cause is the rules of MaskedTown")
    (note,) = named(compared(TOWN.replace(infected=1), 60, town=UnchangedTown))
    assert note.startswith("With few first cases")


def test_a_network_can_take_off_below_the_well_mixed_threshold():
    scenario = TOWN.replace(network=st.networks.heavy_tailed(10_000, seed=1), r0=0.9, infected=50)
    result = compared(scenario, major_only=True)
    assert len(result.runs) == 30 and result.died_out == 0
    assert f"R0 on this network = {result.to_dict()['scenario']['network_r0']:.4g}" in repr(result)
    assert named(result)[0].startswith("One cause is the network")


def test_an_outbreak_that_the_lattice_smothers_has_no_major_runs():
    scenario = TOWN.replace(network=st.networks.lattice(10_000), r0=1.5, infected=1)
    assert compared(scenario).died_out is None
    with pytest.raises(
        ValueError, match=r"none of the 30 runs did the cases multiply \(R0 if well mixed"
    ):
        compared(scenario, major_only=True)


def test_a_second_wave_that_only_the_ode_has_is_explained():
    result = compared(TOWN.replace(gamma=0.5, days=300, interventions=[st.Lockdown(5, 100, 0.9)]))
    (note,) = named(result)
    assert "had ended in 100% of the runs" in note


def test_a_tiny_town_is_tested_against_a_larger_one():
    (note,) = named(compared(TOWN.replace(population=20, infected=6, r0=3, days=6), 5000))
    assert "ten times the people" in note


def test_a_gap_with_no_known_cause_says_so(monkeypatch):
    assert named(compared(TOWN.replace(infected=1000))) == []
    monkeypatch.setattr(causes, "departures", lambda scenario, town: [])
    monkeypatch.setattr(causes, "SMALL_TOWN", {True: 0})
    (note,) = named(compared(SMALL, 10, town=MaskedTown))
    assert "knows of no cause" in note


def test_two_runs_that_agree_by_luck_get_no_cause():
    scenario = TOWN.replace(population=5000, infected=200, days=40)
    assert sum(bool(named(st.compare(scenario, 2, seed))) for seed in range(30)) <= 1
