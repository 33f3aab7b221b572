"""The figures of a trajectory, on tables small enough to work out by eye."""

import pytest

import sirteach as st

SIR = st.Scenario(population=1000, infected=1, beta=0.5, gamma=0.25, days=8)


def test_the_outbreak_goes_on_while_one_person_is_exposed():
    table = [
        # S, E, I, R, ever infected
        [999, 0, 1, 0, 1],
        [998, 1, 0, 1, 2],
        [998, 1, 0, 1, 2],
        [998, 0, 0, 2, 2],
        [998, 0, 0, 2, 2],
    ]
    latent = SIR.replace(disease=st.SEIR, sigma=1)
    assert st.Trajectory(latent, [0, 2, 4, 6, 8], table, "by hand").duration == 6
    assert st.Trajectory(latent, [0, 2, 4], table[:3], "by hand").duration is None


def test_the_peak_and_the_incidence_go_by_time_and_not_by_row():
    table = [[999, 1, 0, 1], [995, 4, 1, 5], [980, 12, 8, 20], [978, 3, 19, 22]]
    run = st.Trajectory(SIR, [0, 0.5, 3.5, 7.5], table, "by hand")
    assert run.peak == (3.5, 12)
    assert list(run.incidence) == [0, 8, 5, 0.5]
    assert run.final_size == 22


@pytest.mark.parametrize(
    ("highest", "new", "warned"), [(20, 40, False), (20, 41, True), (2, 10, False), (2, 11, True)]
)
def test_a_missed_peak_is_suspected_when_new_cases_far_outnumber_those_seen(highest, new, warned):
    table = [[999, 1, 0, 1], [999 - new, highest, 1 + new - highest, 1 + new]]
    run = st.Trajectory(SIR, [0, 1], table, "by hand")
    assert ("between two samples" in repr(run)) == warned
