"""Who is in which compartment on day 0."""

import math
from collections.abc import Mapping
from typing import Any

from sirteach import _checks
from sirteach.model.disease import Disease
from sirteach.model.groups import Groups, check_group
from sirteach.model.table.cells import Cells

MAX_POPULATION = 100_000_000_000


class Start:
    """The people in each compartment of each group. A town with no groups has one, named ""."""

    def __init__(
        self,
        disease: Disease,
        groups: Groups | None,
        population: Any,
        infected: Any,
        removed: Any,
        start: Any,
    ) -> None:
        self._disease, self._groups, self.is_given = disease, groups, start is not None
        people = (population, infected, removed, start)
        if groups is None:
            self._counts = {"": _first_counts(disease, *people)}
        else:
            self._counts = _first_counts_by_group(disease, groups, *people)
        by_group = [
            n for n, v in (("infected", infected), ("removed", removed)) if hasattr(v, "items")
        ]
        self._by_group = by_group
        # The counts that sirteach had to share out among the groups.
        whole = {n: k for n, k in self.totals().items() if n not in ("population", *by_group)}
        if isinstance(start, Mapping):
            whole = {n: k for n, k in start.items() if not hasattr(k, "items")}
            whole.pop(disease.susceptible, None)
        self.shared = [name for name, count in whole.items() if count and len(self._counts) > 1]

    def by_compartment(self) -> dict[str, int]:
        return {
            n: sum(each[n] for each in self._counts.values()) for n in self._disease.compartments
        }

    def by_cell(self, cells: Cells) -> dict[str, int]:
        counts = {
            name: self._counts[part if self._groups else ""] for name, part in cells.part.items()
        }
        return {name: each[cells.compartment[name]] for name, each in counts.items()}

    def totals(self) -> dict[str, int]:
        """A scenario's population, infected and removed."""
        return _totals(self._disease, self.by_compartment())

    def sizes(self) -> dict[str, int]:
        """The people in each group or species."""
        if species := self._disease.species:
            return {name: sum(map(self._counts[""].__getitem__, species[name])) for name in species}
        return {group: sum(counts.values()) for group, counts in self._counts.items()}

    def arguments(self, groups: Groups | None, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Scenario's arguments for this start, in a call that has these groups and changes."""
        disease = self._disease
        kept: dict[str, Any] = {**self.totals()} | ({"population": None} if groups else {})
        if isinstance(start := changes.get("start"), Mapping):
            names_everyone = groups or disease.susceptible in start
            return {} if names_everyone else {"population": kept["population"]}
        by_group = groups is not None and self._groups is not None
        for name in ("infected", "removed") if by_group else ():
            if self.is_given or name in self._by_group:
                counts = {
                    group: _totals(disease, each)[name] for group, each in self._counts.items()
                }
                kept[name] = {group: count for group, count in counts.items() if count} or 0
        if self.is_given and "start" not in changes:
            infected = changes.get("infected", kept["infected"])
            if by_group and groups:
                cases = _shared_out("infected", infected, groups)
                kept["start"] = {
                    group: _placed(disease, counts, cases.get(group, 0))
                    for group, counts in self._counts.items()
                }
            else:
                kept["start"] = _placed(disease, self.by_compartment(), infected)
                kept |= {"infected": None} if groups else {}
        return kept


def _first_counts(
    disease: Disease, population: Any, infected: Any, removed: Any, start: Any
) -> dict[str, int]:
    """The people in each compartment, from a scenario's arguments. None is one left out."""
    given = {} if start is None else _check_start(disease, start)
    if population is None and disease.susceptible not in given:
        raise TypeError("population is missing. Pass the town's size: population=100_000.")
    size = sum(given.get(n, 0) for n in disease._hosts) if population is None else population
    size = _checks.whole("population", size, 1, MAX_POPULATION)
    counts = dict.fromkeys(disease.compartments, 0) | given
    if start is None:
        infected = 1 if infected is None else infected
        counts[disease._first_ill] = _people("infected", infected, size)
    if removed is not None and (count := _people("removed", removed, size)):
        counts[immune_compartment(disease, "removed")] = given.get(str(disease.immune), count)
    if disease.susceptible not in given:
        counts[disease.susceptible] = size - _totals(disease, counts)["population"]
    if counts[disease.susceptible] < 0:
        parts = "infected and removed" if start is None else "The counts in start"
        raise ValueError(
            f"{parts} add up to more than population: {size - counts[disease.susceptible]:,} "
            f"against {size:,}. Lower one of them, or raise the population."
        )
    for name, said in {"population": size, "infected": infected, "removed": removed}.items():
        found = _totals(disease, counts)[name]
        if said is not None and found != _checks.whole(name, said):
            raise ValueError(
                f"start makes {name} {found:,}, but {name} is {said:,}. Pass one of them."
            )
    for name, members in disease.species.items():
        if not any(counts[each] for each in members):
            example = {disease.susceptible: size - 1, disease._first_ill: 1, members[0]: 10 * size}
            raise ValueError(
                f"Nobody starts in {' or '.join(members)}, and no flow leads there from "
                f"{disease.susceptible}, so {name!r} is a species of its own. Give it a size, as "
                f"in start={example}."
            )
    return counts


def _first_counts_by_group(
    disease: Disease, groups: Groups, population: Any, infected: Any, removed: Any, start: Any
) -> dict[str, dict[str, int]]:
    """The same for each group. Any count may be given by group, or else for the whole town."""
    everyone = _checks.whole("The groups' total", sum(groups.sizes.values()), 1, MAX_POPULATION)
    if population is not None and _checks.whole("population", population) != everyone:
        raise ValueError(
            f"The groups add up to {everyone:,}, but population is {population:,}. Leave "
            "population out, and change the groups' sizes instead."
        )
    ill = _shared_out("infected", 1 if infected is None and start is None else infected, groups)
    immune = _shared_out("removed", removed, groups)
    starts = _starts_by_group(disease, start, groups)
    counts = {}
    for name, size in groups.sizes.items():
        try:
            counts[name] = _first_counts(disease, size, ill[name], immune[name], starts[name])
        except ValueError as error:
            raise ValueError(f"In the group {name!r}: {error}") from None
    return counts


def _shared_out(name: str, value: Any, groups: Groups) -> dict[str, Any]:
    """A count for each group. One number is shared out in proportion to the groups' sizes."""
    if value is None:
        return dict.fromkeys(groups.names)
    if hasattr(value, "items"):
        given = {check_group(f"The group in {name}", g, groups.names): n for g, n in value.items()}
        return dict.fromkeys(groups.names, 0) | given
    return _in_proportion(_people(name, value, sum(groups.sizes.values())), groups.sizes)


def _starts_by_group(disease: Disease, start: Any, groups: Groups) -> dict[str, Any]:
    """`start` may go compartment by compartment, or group by group."""
    if not isinstance(start, Mapping):
        return dict.fromkeys(groups.names, start)
    if set(start) & set(groups.names) - set(disease.compartments):
        given = {check_group("The group in start", g, groups.names): n for g, n in start.items()}
        return {group: given.get(group, {}) for group in groups.names}
    known = [*disease.compartments, *groups.names]
    found: dict[str, dict[str, Any]] = {group: {} for group in groups.names}
    for name, value in start.items():
        _checks.choice("The compartment in start", name, known)
        for group, count in _shared_out(f"start[{name!r}]", value, groups).items():
            if name != disease.susceptible or (hasattr(value, "items") and group in value):
                found[group][name] = count
    rest = start.get(disease.susceptible)
    if rest is not None and not hasattr(rest, "items"):  # which only has to agree with the others
        placed = sum(sum(_check_start(disease, each).values()) for each in found.values())
        both = {disease.susceptible: rest, disease._first_ill: placed}
        _first_counts(disease, sum(groups.sizes.values()), None, None, both)
    return found


def _totals(disease: Disease, counts: Mapping[str, int]) -> dict[str, int]:
    """A scenario's population, infected and removed."""
    return {
        "population": sum(counts[name] for name in disease._hosts),
        "infected": sum(counts[name] for name in disease.carriers if name in disease._hosts),
        "removed": 0 if disease.immune is None else counts[disease.immune],
    }


def immune_compartment(disease: Disease, needed_by: str) -> str:
    if disease.immune is None:
        raise ValueError(
            f"{needed_by} needs a compartment for the immune, and {disease.name} names none. Use "
            f"st.SIRS, or name one with Disease(..., immune=...). {disease._how_to_add_immune()}"
        )
    return disease.immune


def _placed(disease: Disease, counts: Mapping[str, int], infected: Any) -> dict[str, int]:
    """A `start=` with that many first cases, shared among the stages as the old ones were.

    It leaves out the susceptible, who are whoever is left, and the immune, whom `removed` counts.
    """
    cases = {n: counts[n] for n in disease.carriers if counts[n] and n in disease._hosts}
    count = _people("infected", infected, MAX_POPULATION)
    counts = {**counts, **_in_proportion(count, cases or {disease._first_ill: 1})}
    return {n: k for n, k in counts.items() if k and n not in (disease.susceptible, disease.immune)}


def _in_proportion(count: int, weights: Mapping[str, int]) -> dict[str, int]:
    shares, weight_left = {}, sum(weights.values())
    for name, weight in weights.items():
        shares[name] = round(count * weight / weight_left)
        count, weight_left = count - shares[name], weight_left - weight
    return shares


def _check_start(disease: Disease, start: Any) -> dict[str, int]:
    if not isinstance(start, Mapping):
        raise TypeError(
            f"start is a {type(start).__name__}, but must give the people in each compartment. Try "
            f"start={ {disease.infectious[0]: 10} }, or for an equilibrium, start=level.start."
        )
    return {
        _checks.choice("The compartment in start", name, disease.compartments): _checks.whole(
            f"start[{name!r}]",
            count,
            high=MAX_POPULATION,
            advice="It counts people, not a share: round it.",
        )
        for name, count in start.items()
    }


def _people(name: str, value: Any, population: int) -> int:
    if isinstance(value, Mapping):
        raise TypeError(
            f"{name} is {_checks.brief(value)}, but this scenario has no groups. Pass one number, "
            "or groups=st.Groups(...). To place people in compartments, use start=."
        )
    count = _checks.number(name, value, advice="It counts people.")
    if count > population:
        raise ValueError(
            f"{name} ({count:,.12g}) is more than population ({population:,}). Both count people; "
            f"for 0.7% of {population:,}, pass {name}={math.ceil(population * 7 / 1000)}."
        )
    advice = f"It counts people: pass {name}={round(count)}."
    if 0 < count < 1:
        advice = (
            f"It counts people, not a fraction: for {100 * count:g}% of {population:,}, "
            f"pass {name}={max(1, round(count * population))}."
        )
    return _checks.whole(name, value, advice=advice)
