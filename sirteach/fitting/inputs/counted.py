"""Which people, or which rows of the flow table, a series of counts is taken to count."""

from typing import Any, NamedTuple

from sirteach import _checks
from sirteach.model.disease import Disease, reachable
from sirteach.model.table.rows import OUTSIDE, Flow, shape

Arrow = tuple[str, str, Any]  # a flow's source, target and formula: the start of its row
NAMES_FOR_THE_DEAD = ("d", "dead", "deaths", "died", "deceased")


class Counted(NamedTuple):
    """Either the people in some `compartments`, or those who take some `arrows`."""

    compartments: tuple[str, ...] = ()
    arrows: tuple[Arrow, ...] = ()
    already: tuple[str, ...] = ()  # the stages of illness whose people have taken those arrows
    are_removals: bool = False  # of which only a share are deaths

    def __str__(self) -> str:
        flows = (f"{a or 'outside'} to {b or 'death'}" for a, b, _ in self.arrows)
        return " and ".join(self.compartments or dict.fromkeys(flows))


def choose_counted(disease: Disease, series: str, given: Any) -> Counted:
    """What the user named, or else what a series of that kind usually counts."""
    names = _names(disease, given)
    ill = tuple(each for each in disease.infectious if each in disease._hosts)
    if series == "active":
        return Counted(names or ill)
    rows = shape(disease)
    if names:
        return _flows(disease, _named(rows, names))
    if series != "deaths":
        return _flows(disease, [row for row in rows if row.target in ill and row.source not in ill])
    if deaths := _deaths(disease, rows):
        return _flows(disease, deaths)
    removals = [r for r in rows if r.source in ill and r.target not in (*disease.carriers, OUTSIDE)]
    if not removals:
        raise ValueError(
            f"In {disease.name} nobody dies or stops being infectious, so it cannot be fitted to "
            "deaths. Pass disease=st.SIR."
        )
    return _flows(disease, removals)._replace(are_removals=True)


def _names(disease: Disease, given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    names = given if isinstance(given, list | tuple) and given else [given]
    what = "The compartment in counted"
    return tuple(dict.fromkeys(_checks.choice(what, each, disease.compartments) for each in names))


def _named(rows: tuple[Flow, ...], names: tuple[str, ...]) -> list[Flow]:
    """One name means every flow into that compartment, and two mean a source and a target."""
    found = [row for row in rows if names in ((row.target,), (row.source, row.target))]
    if not found:
        known = dict.fromkeys(f"{r.source} to {r.target}" for r in rows if r.source and r.target)
        raise ValueError(
            f"counted names {' to '.join(names)}, but the flows are {', '.join(known)}. Name a "
            f"source and a target, or only the target, as in counted={rows[0].target!r}."
        )
    return found


def _deaths(disease: Disease, rows: tuple[Flow, ...]) -> list[Flow]:
    """The deaths that the disease causes, and not those that come to the healthy too."""
    rows = tuple(row for row in rows if row.source in disease._hosts)
    natural = {r.formula for r in rows if (r.source, r.target) == (disease.susceptible, OUTSIDE)}
    left = {row.source for row in rows if row.target}
    dead = [n for n in disease._hosts if n.lower() in NAMES_FOR_THE_DEAD and n not in left]
    return [r for r in rows if r.target in (*dead, OUTSIDE) and r.formula not in natural]


def _flows(disease: Disease, rows: list[Flow]) -> Counted:
    carriers = set(disease.carriers)
    onward = [(r.source, r.target) for r in shape(disease) if {r.source, r.target} <= carriers]
    already = reachable({row.target for row in rows} & carriers, onward)
    arrows = dict.fromkeys(row[:3] for row in rows)
    return Counted((), tuple(arrows), tuple(sorted(already)))
