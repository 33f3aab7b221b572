"""Ages, risk groups or places: parts of a town that meet one another at different rates."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach._arrays import Floats
from sirteach.model.changing_rates import Seasonal, Stepwise
from sirteach.model.table.formulas import check_formula, names_in

MAX_GROUPS = 100
OUT_OF_BALANCE = 0.01  # which lets a matrix be rounded to two or three digits


@_checks.keywords
class Groups:
    """A town in groups, for ``Scenario(groups=...)``.

    Parameters
    ----------
    sizes
        The people in each group on day 0, by its name.
    contacts
        Row i, column j has the contacts a day that one person in group i has with people in group
        j. So they are infected at the rate beta times the sum over j of contacts[i][j] I_j / N_j.
        A DataFrame is read by its labels, in whatever order they come.
    moves
        Ageing or migration: the rate a day at which each person moves from one group to another,
        as in ``{("children", "adults"): 1 / (15 * 365)}``. It can be the name of a rate, too.

    Examples
    --------
    >>> Groups({"children": 20_000, "adults": 80_000}, contacts=[[9, 4], [1, 6]]).names
    ('children', 'adults')
    """

    def __init__(
        self,
        sizes: Mapping[str, int],
        contacts: Any,
        moves: Mapping[tuple[str, str], Any] | None = None,
    ) -> None:
        self._sizes = _check_sizes(sizes)
        self._contacts = _check_contacts(contacts, self.names)
        self._moves = _check_moves({} if moves is None else moves, self.names)
        if (fault := self._imbalance(density=False)) and self._imbalance(density=True):
            warnings.warn(fault, stacklevel=3)

    @property
    def names(self) -> tuple[str, ...]:
        """The groups, in order."""
        return tuple(self._sizes)

    @property
    def sizes(self) -> dict[str, int]:
        """The people in each group on day 0."""
        return dict(self._sizes)

    @property
    def contacts(self) -> Floats:
        """The contact matrix, in the order of `names`."""
        return np.array(self._contacts)

    @property
    def moves(self) -> dict[tuple[str, str], Any]:
        """The rate of each move between groups."""
        return dict(self._moves)

    @property
    def _rates(self) -> tuple[str, ...]:
        named = (rate for rate in self._moves.values() if not is_value(rate))
        return tuple(dict.fromkeys(name for rate in named for name in names_in(rate)))

    def _imbalance(self, density: bool) -> str:
        """Every contact has two ends, so both groups must count the same number of them."""
        totals = self.contacts * (1 if density else np.c_[list(self._sizes.values())])
        doubt = np.abs(totals - totals.T) / np.maximum(totals + totals.T, 1e-300) * 2
        i, j = np.unravel_index(doubt.argmax(), doubt.shape)
        if doubt[i, j] <= OUT_OF_BALANCE:
            return ""
        one, other = self.names[i], self.names[j]
        rule = "size[i] * contacts[i][j] should equal size[j] * contacts[j][i]"
        what = "contacts a day in all"
        if density:
            rule, what = "with density=True, contacts[i][j] should equal contacts[j][i]", "a pair"
        return (
            f"The contacts do not balance: {one!r} has {totals[i, j]:,.6g} {what} with {other!r}, "
            f"but {other!r} has {totals[j, i]:,.6g} with {one!r}. Each contact has two ends, so "
            f"{rule}. Row i is the person who may be infected. The matrix is used as it is: check "
            "that it is not the wrong way round."
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Groups) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(self.names)

    def __repr__(self) -> str:
        pairs = (f"{ends}: {rate_code(rate)}" for ends, rate in self._moves.items())
        moves = f", moves={{{', '.join(pairs)}}}" if self._moves else ""
        return f"Groups({self._sizes}, contacts={self._contacts}{moves})"


def is_value(rate: Any) -> bool:
    """Whether this is a rate itself, and not the name of one."""
    return not (isinstance(rate, str) or getattr(rate, "free_symbols", None))


def rate_code(rate: Any) -> str:
    """A rate as one would type it."""
    if isinstance(rate, dict):
        return f"{{{', '.join(f'{name!r}: {rate_code(each)}' for name, each in rate.items())}}}"
    return f"st.{rate!r}" if isinstance(rate, Seasonal | Stepwise) else repr(rate)


def check_group(what: str, name: Any, groups: Any) -> str:
    """Return `name` if it is one of the names in `groups`."""
    if not any(groups):
        raise ValueError(
            f"{what} is {name!r}, but this scenario has no groups. Leave it out, or pass "
            "Scenario groups=st.Groups(...)."
        )
    return _checks.choice(what, name, groups)


def _check_sizes(sizes: Any) -> dict[str, int]:
    pairs = list(sizes.items()) if hasattr(sizes, "items") else []
    if not pairs or not all(isinstance(name, str) and name.strip() for name, _ in pairs):
        raise TypeError(
            f"Groups needs the people in each group, by a name that is text, but got "
            f'{_checks.brief(sizes)}. Try {{"children": 20_000, "adults": 80_000}}.'
        )
    if not len(dict(pairs)) == len(pairs) <= MAX_GROUPS:
        raise ValueError(f"A town has at most {MAX_GROUPS} groups, each named once. Merge some.")
    advice = "It counts people, not a share. A group that fills later still needs one person."
    return {str(n): _checks.whole(f"The size of {n!r}", k, 1, advice=advice) for n, k in pairs}


def _check_contacts(contacts: Any, names: tuple[str, ...]) -> list[list[float]]:
    if hasattr(contacts, "columns"):
        contacts = _by_labels(contacts, names)
    rows = np.asarray(contacts, dtype=object)
    if rows.shape != (len(names), len(names)):
        shape = " by ".join(map(str, rows.shape)) if rows.ndim > 1 else _checks.brief(contacts)
        raise ValueError(
            f"contacts is {shape}, but {len(names)} groups need a matrix of {len(names)} by "
            f"{len(names)}: a row and a column for each of {', '.join(names)}."
        )
    advice = "It counts contacts a day. Pass 0 for groups that never meet."
    return [
        [
            _checks.number(f"contacts of {one!r} with {other!r}", count, advice=advice)
            for other, count in zip(names, row, strict=True)
        ]
        for one, row in zip(names, rows, strict=True)
    ]


def _by_labels(frame: Any, names: tuple[str, ...]) -> Any:
    """A DataFrame in the order of the groups. One with no labels at all is taken as it stands."""
    sides = {"rows": list(frame.index), "columns": list(frame.columns)}
    is_bare = all(labels == list(range(len(labels))) for labels in sides.values())
    if is_bare and set(names) != set(map(str, sides["rows"])):
        return frame.to_numpy()
    places = []
    for side, labels in sides.items():
        texts = [str(label).strip() for label in labels]
        if sorted(texts) != sorted(name.strip() for name in names):
            raise ValueError(
                f"The {side} of contacts are labelled {_checks.brief(labels)}, but the groups are "
                f"{', '.join(names)}. Label both sides with the groups' names, or pass "
                "contacts.to_numpy() to go by position. For a file, use "
                "pd.read_csv(file, index_col=0)."
            )
        places.append([texts.index(name.strip()) for name in names])
    return frame.to_numpy()[np.ix_(*places)]


def _check_moves(moves: Any, names: tuple[str, ...]) -> dict[tuple[str, str], Any]:
    if not isinstance(moves, Mapping) or not all(
        isinstance(ends, tuple) and len(ends) == 2 and ends[0] != ends[1] for ends in moves
    ):
        raise TypeError(
            f"moves is {_checks.brief(moves)}, but must give a rate for each pair of different "
            f"groups, from and to. Try moves={ {(names[0], names[-1]): 0.001} }."
        )
    checked = {}
    for ends, rate in moves.items():
        source, target = (_checks.choice("The group in moves", end, names) for end in ends)
        if not is_value(rate):
            rate = check_formula(rate)
        elif not isinstance(rate, Seasonal | Stepwise):
            rate = _checks.number(f"The rate of moving from {source!r} to {target!r}", rate)
        checked[source, target] = rate
    return checked
