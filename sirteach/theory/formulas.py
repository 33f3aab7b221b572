"""The public face of the algebra: formulas for a disease, which sympy works out from its flows."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from sirteach import _checks
from sirteach.model.disease import Disease
from sirteach.model.diseases import SIR, SIRS
from sirteach.model.parts.combinations import check_groups
from sirteach.model.scenario import Scenario
from sirteach.theory import conditions, control
from sirteach.theory.algebra import about_equilibrium, single_wave, threshold
from sirteach.theory.algebra.notation import Expr
from sirteach.theory.algebra.patience import within_a_few_seconds
from sirteach.theory.algebra.symbols import SymbolicModel
from sirteach.theory.algebra.with_numbers import NUMBERS, with_numbers
from sirteach.theory.conditions import NoSuchThing, NotApplicable
from sirteach.theory.derivation import Derivation, Equations
from sirteach.theory.endemic_result import Equilibrium

# These keep within limits of size that make them quick in a closed town of one kind of people.
_ALWAYS_QUICK = {
    "threshold": threshold.derive_threshold,
    "conserved": single_wave.derive_conserved,
    "peak": single_wave.derive_peak,
    "final_size": single_wave.derive_final_size,
    "growth": single_wave.derive_growth,
    "herd_immunity": threshold.derive_herd_immunity,
    "r0": threshold.derive_r0,
    "equilibrium": about_equilibrium.derive_equilibrium,
}
TOPICS: dict[str, Callable[..., Derivation]] = {
    **_ALWAYS_QUICK,
    "r_control": threshold.derive_r_control,
    "coverage": threshold.derive_coverage,
    "stability": about_equilibrium.derive_stability,
    "period": about_equilibrium.derive_period,
    "mean_age": about_equilibrium.derive_mean_age,
}


@_checks.keywords
def derive(topic: str, disease: Disease | Scenario = SIR, *, group: Any = None) -> Derivation:
    """Work a result out from the disease's equations, in steps that Jupyter renders.

    Parameters
    ----------
    topic
        What to derive. Its `.result` is:

        - "threshold": the number of susceptible people above which cases multiply;
        - "conserved": the quantity that stays constant through an outbreak;
        - "peak": the most people infectious at once;
        - "final_size": the people ever infected, by Lambert's W;
        - "growth": the early exponential growth rate;
        - "herd_immunity": the share that must be immune;
        - "r0": R0, by the next-generation matrix;
        - "r_control": the same at the disease-free equilibrium, vaccination included;
        - "coverage": the share of `group`, or of everyone, that must be immune, by that matrix;
        - "equilibrium": the endemic equilibrium, a formula for each compartment;
        - "stability": the condition under which that equilibrium is stable;
        - "period": the days between the damped waves about it;
        - "mean_age": the mean age there at a first infection, in days.
    disease
        A disease, or a scenario, which brings its groups. For a scenario, the topics from "r0" on
        end with the number, which is `.value`. If sympy finds no formula in a few seconds, they say
        so and give just the number.

    It raises `NotApplicable` if the disease has no such result. The message says why.

    Examples
    --------
    >>> derive("threshold").result
    N*gamma/beta
    """
    topic, scenario = _checks.choice("topic", topic, TOPICS), _scenario_if_any(disease)
    if group is not None and topic != "coverage":
        raise ValueError('group= says who is vaccinated, so it is for the topic "coverage" alone.')
    if scenario is None:
        check_groups(_checked(disease), None)
    who = group if group is None or isinstance(group, str) else tuple(group)
    return _derive(topic, _checked(disease), _checked(disease).name, scenario, who)


def equations(disease: Disease | Scenario = SIR) -> Equations:
    """The differential equations. Jupyter renders them, and ``["I"]`` gives dI/dt in sympy.

    A scenario with groups has one for each compartment of each group: ``["I (children)"]``.
    """
    return SymbolicModel(_checked(disease), _scenario_if_any(disease)).equations()


def r0_formula(disease: Disease | Scenario = SIR) -> Expr:
    """R0 as a sympy formula of the rates. ``derive("r0", disease)`` shows the steps.

    Examples
    --------
    >>> r0_formula(SIR).subs({"beta": 0.5, "gamma": 0.25})
    2.00000000000000
    """
    return derive("r0", disease).result


def r_control_formula(disease: Disease | Scenario) -> Expr:
    """`r_control` as a sympy formula. ``derive("r_control", disease)`` shows the steps."""
    return derive("r_control", disease).result


def endemic_equilibrium(disease: Disease | Scenario = SIRS) -> Any:
    """The people in each compartment once a disease that never goes away has settled.

    For a disease they are formulas, and hold only if the rates make every count positive: for SIS
    and SIRS, if R0 is above 1. ``derive("equilibrium", disease)`` shows the steps.

    For a scenario they are numbers, with `.is_stable`, `.period`, `.mean_age` and `.incidence`.

    It raises `NotApplicable` if every outbreak burns out, as in SIR, or if no one formula gives the
    equilibrium.

    Examples
    --------
    >>> import sirteach as st
    >>> round(endemic_equilibrium(st.gallery.births()).period)
    887
    """
    if isinstance(disease, Scenario):
        conditions.require_even_mixing(disease, "the endemic equilibrium")
        return Equilibrium(disease)
    return derive("equilibrium", disease).result


@lru_cache(maxsize=128)
def _derive(
    topic: str, disease: Disease, _name: str, scenario: Scenario | None, group: Any
) -> Derivation:
    """The name is in the key because diseases that differ only in name are equal."""
    model = SymbolicModel(disease, scenario)
    parts = [control.chosen_parts(model.cells, group)] * (topic == "coverage")
    work = partial(TOPICS[topic], model, *parts)
    is_quick = topic in _ALWAYS_QUICK and model.table.has_one_size
    work = work if is_quick else partial(_patiently, work)
    if scenario is not None:
        if topic not in ("r0", "r_control"):
            conditions.require_even_mixing(scenario, repr(topic))
        if topic in NUMBERS:
            return with_numbers(topic, model, scenario, group, work)
        conditions.require_no_intervention(scenario, repr(topic))
    try:
        return work()
    except NotApplicable as reason:
        if is_quick or topic not in NUMBERS or isinstance(reason, NoSuchThing):
            raise
        advice = f"For the number, pass a scenario: st.theory.derive({topic!r}, scenario)."
        raise NotApplicable(f"{reason} {advice}") from None


def _patiently(work: Callable[[], Derivation]) -> Derivation:
    with within_a_few_seconds():
        return work()


def _scenario_if_any(disease: object) -> Scenario | None:
    return disease if isinstance(disease, Scenario) else None


def _checked(disease: object) -> Disease:
    disease = disease.disease if isinstance(disease, Scenario) else disease
    return _checks.instance("disease", disease, Disease, "st.SEIR, scenario.disease, or a scenario")
