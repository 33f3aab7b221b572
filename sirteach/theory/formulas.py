"""The public face of the algebra: formulas for a disease, which sympy works out from its flows."""

from functools import lru_cache

from sirteach import _checks
from sirteach.model.disease import Disease
from sirteach.model.diseases import SIR, SIRS
from sirteach.theory import equilibrium, single_wave, threshold
from sirteach.theory.derivation import Derivation, Equations
from sirteach.theory.notation import Expr
from sirteach.theory.symbols import SymbolicModel

TOPICS = {
    "threshold": threshold.derive_threshold,
    "conserved": single_wave.derive_conserved,
    "peak": single_wave.derive_peak,
    "final_size": single_wave.derive_final_size,
    "growth": single_wave.derive_growth,
    "herd_immunity": threshold.derive_herd_immunity,
    "r0": threshold.derive_r0,
    "equilibrium": equilibrium.derive_equilibrium,
}


def derive(topic: str, disease: Disease = SIR) -> Derivation:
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
        - "equilibrium": the endemic equilibrium, a formula for each compartment.

    It raises `NotApplicable` if the disease has no such result. The message says why.

    Examples
    --------
    >>> derive("threshold").result
    N*gamma/beta
    """
    topic = _checks.choice("topic", topic, TOPICS)
    return _derive(topic, _checked(disease), disease.name)


def equations(disease: Disease = SIR) -> Equations:
    """The differential equations. Jupyter renders them, and ``["I"]`` gives dI/dt in sympy."""
    return SymbolicModel(_checked(disease)).equations()


def r0_formula(disease: Disease = SIR) -> Expr:
    """R0 as a sympy formula of the rates. ``derive("r0", disease)`` shows the steps.

    Examples
    --------
    >>> r0_formula(SIR).subs({"beta": 0.5, "gamma": 0.25})
    2.00000000000000
    """
    return derive("r0", disease).result


def endemic_equilibrium(disease: Disease = SIRS) -> Equations:
    """The people in each compartment once a disease that never goes away has settled.

    It is reached only if the rates make every count positive: for SIS and SIRS, if R0 is above 1.
    ``derive("equilibrium", disease)`` shows the steps.

    It raises `NotApplicable` if every outbreak burns out, as in SIR, or if no one formula gives the
    equilibrium.
    """
    result: Equations = derive("equilibrium", disease).result
    return result


@lru_cache(maxsize=128)
def _derive(topic: str, disease: Disease, _name: str) -> Derivation:
    """The name is in the key because diseases that differ only in name are equal."""
    return TOPICS[topic](SymbolicModel(disease))


def _checked(disease: object) -> Disease:
    return _checks.instance("disease", disease, Disease, "st.SEIR, or scenario.disease")
