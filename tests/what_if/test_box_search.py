"""The search on functions whose extremes are known, and fuzzy numbers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st
from sirteach.what_if.box_search import BoxSearch


@given(some.integers(1, 3), some.integers(0, 10**6))
def test_the_extremes_of_many_bowls_are_found(sides, seed):
    rng = np.random.default_rng(seed)
    box = np.sort(rng.uniform(0, 1, (sides, 2)))
    centres, steepness = rng.uniform(0, 1, (5, sides)), rng.uniform(0.1, 10, (5, sides))

    def bowls(x):
        return (steepness * (x - centres) ** 2).sum(axis=1)

    search = BoxSearch(bowls, box, bowls(box.mean(axis=1))[None])
    assert search.refine(np.full(5, 1e-5), budget=5_000)
    nearest = centres.clip(*box.T)
    farthest = np.where(centres < box.mean(axis=1), box[:, 1], box[:, 0])
    assert search.extremes == pytest.approx(np.array([bowls(nearest), bowls(farthest)]), abs=1e-5)


def test_the_budget_is_kept():
    def ripples(x):
        return np.sin(np.arange(1, 50) * x.sum())

    search = BoxSearch(ripples, np.array([[0.0, 1], [0, 2]]), ripples(np.zeros(2))[None])
    assert not search.refine(np.full(49, 1e-9), budget=200)
    assert 190 < search.solves <= 200


@given(some.lists(some.integers(0, 1000), min_size=3, max_size=3, unique=True), some.floats(0, 1))
def test_the_ends_of_a_cut_have_its_membership(corners, alpha):
    number = st.Fuzzy(*sorted(each / 100 for each in corners))
    assert [number.membership(end) for end in number.cut(alpha)] == pytest.approx(
        [alpha, alpha], abs=1e-9
    )


def test_a_triangle_may_have_an_upright_side_but_not_be_out_of_order():
    assert [st.Fuzzy(1, 1, 3).membership(x) for x in (-1, 1, 2, 3, 4)] == [0, 1, 0.5, 0, 0]
    with pytest.raises(ValueError, match=r"Try st.Fuzzy\(1.0, 2.0, 3.0\)"):
        st.Fuzzy(2, 1, 3)
