"""The algebra, against textbook formulas and against the ODE of diseases made up at random."""

import re
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from example_diseases import LEAKY_VACCINE, SHIPPED_RATES, SILENT_SPREAD
from hypothesis import given, settings
from hypothesis import strategies as some

import sirteach as st
from sirteach import Disease, Infection, Transition, theory
from sirteach.theory.formulas import TOPICS

beta, gamma, sigma, kappa, mu, xi, N, S, I = sp.symbols("beta gamma sigma kappa mu xi N S I")
SEIRS = Disease(*st.SEIR.flows, Transition("R", "S", "xi"))
STRAINS = Disease(
    Infection("S", "A", {"A": "a"}),
    Infection("S", "B", {"B": "b"}),
    Transition("A", "R", "gamma"),
    Transition("B", "R", "gamma"),
)


def same(found, expected):
    return sp.simplify(found - expected) == 0


def value(formula, values):
    return float(formula.xreplace({sp.Symbol(name): sp.Float(x) for name, x in values.items()}))


@some.composite
def chains(draw, waning=False):
    """Up to four stages in a row, with short cuts, relapses and any of them infectious."""
    stages = [f"X{k}" for k in range(draw(some.integers(1, 4)))]
    path = [*stages, "R"]
    arrows = set(pairwise(path)) | ({("R", "S")} if waning else set())
    extra = some.tuples(some.sampled_from(stages), some.sampled_from(path))
    arrows |= {(a, b) for a, b in draw(some.lists(extra, max_size=2)) if a != b}
    spreaders = sorted(draw(some.sets(some.sampled_from(stages), min_size=1, max_size=2)))
    disease = Disease(
        Infection("S", stages[0], {name: f"b{name}" for name in spreaders}),
        *(Transition(a, b, f"k{a}{b}") for a, b in sorted(arrows)),
    )
    rates = {name: draw(some.floats(0.2, 2)) for name in disease.rates}
    return st.Scenario(disease=disease, population=1_000, infected=30, days=10, **rates)


@pytest.mark.parametrize(
    ("disease", "textbook"),
    [
        (st.SIS, beta / gamma),
        (st.SIR, beta / gamma),
        (st.SIRS, beta / gamma),
        (st.SEIR, beta / gamma),
        (st.SIRD, beta / (gamma + mu)),
        (st.SEIQR, beta / (gamma + kappa)),
    ],
)
def test_each_r0_is_the_textbooks(disease, textbook):
    assert same(theory.r0_formula(disease), textbook)
    assert same(theory.derive("threshold", disease).result, N / textbook)
    assert same(theory.derive("herd_immunity", disease).result, 1 - 1 / textbook)
    rates = SHIPPED_RATES[disease.name]
    assert st.Scenario(disease=disease, population=9, **rates).r0 == pytest.approx(
        value(textbook, rates)
    )


def test_r0_without_recovery_is_infinite():
    assert theory.r0_formula(st.SI) == sp.oo


def test_r0_of_the_treatment_model():
    """Brauer's SITR: the treated are less infectious, and R0 has a term for each stage."""
    treatment = Disease(
        Infection("S", "I", {"I": "beta", "T": "mu"}),
        Transition("I", "T", "kappa"),
        Transition("I", "R", "gamma"),
        Transition("T", "R", "xi"),
    )
    textbook = beta / (gamma + kappa) + kappa / (gamma + kappa) * mu / xi
    assert same(theory.r0_formula(treatment), textbook)


def test_r0_with_two_kinds_of_case():
    assert theory.r0_formula(STRAINS).subs({"a": 1, "b": 3, "gamma": 2}) == sp.Rational(3, 2)
    crossing = Disease(
        Infection("S", "A", {"B": "b"}), Infection("S", "B", {"A": "a"}), *STRAINS.transitions
    )
    assert theory.r0_formula(crossing).subs({"a": 4, "b": 9, "gamma": 2}) == 3  # a geometric mean


def test_the_steps_to_r0_are_the_next_generation_matrices():
    _, new, moves, days, generation, r0 = (
        step.expression for step in theory.derive("r0", st.SEIQR).steps
    )
    assert new.rhs == sp.Matrix([[0, beta], [0, 0]])
    assert moves.rhs == sp.Matrix([[sigma, 0], [-sigma, gamma + kappa]])
    assert days.rhs == sp.simplify(moves.rhs.inv()[:, 0])
    assert generation.rhs[0] == r0.rhs == beta / (gamma + kappa)


def test_the_equations_of_sir():
    new = beta * S * I / N
    assert dict(theory.equations(st.SIR)) == {"S": -new, "I": new - gamma * I, "R": gamma * I}
    assert r"\frac{dI}{dt} &= \frac{\beta S I}{N} - \gamma I" in st.SIR._repr_latex_()
    assert "dI/dt = beta*S*I/N - gamma*I" in repr(st.SIR.equations())


def test_the_textbook_forms_for_few_first_cases():
    r0 = sp.Symbol("R0")
    assert same(theory.derive("peak").steps[-1].expression.rhs, 1 - (1 + sp.log(r0)) / r0)
    share = theory.derive("final_size").steps[-1].expression.rhs
    z = value(share, {"R0": 2.5})
    assert 0.8 < z == pytest.approx(1 - np.exp(-2.5 * z))
    assert same(theory.derive("conserved").result, S + I - gamma * N / beta * sp.log(S))


@pytest.mark.parametrize("topic", ["peak", "final_size"])
def test_each_step_between_the_start_and_the_end_is_true(topic):
    ode = st.solve(st.Scenario(population=900, infected=90, removed=50, r0=3, gamma=1, days=99))
    values = {"N": 900, "S_0": 760, "I_0": 90, "R0": 3, "beta": 3, "gamma": 1}
    values |= {"S_inf": ode.S[-1], "I_max": ode.peak.infected, "Z": ode.final_size, "S": 300}
    steps = [step.expression for step in theory.derive(topic).steps[4:-1]]
    assert len(steps) >= 3
    for step in steps:
        assert value(step.lhs, values) == pytest.approx(value(step.rhs, values))


@settings(max_examples=15)
@given(chains())
def test_the_algebra_of_any_disease_is_that_of_its_ode(scenario):
    disease, rates = scenario.disease, {**scenario.rates, "N": 1_000}
    assert value(theory.r0_formula(disease), rates) == pytest.approx(scenario.r0)
    states = [{**row, **rates} for row in st.solve(scenario).to_frame().to_dict("records")]
    constant = theory.derive("conserved", disease).result
    assert value(constant, states[-1]) == pytest.approx(value(constant, states[0]))
    size = value(theory.derive("final_size", disease).result, {"S_0": 970, **rates} | {
        f"{disease.infectious[0]}_0": 30
    })  # fmt: skip
    assert size == pytest.approx(theory.final_size(scenario))
    first, second = st.solve(scenario, method="euler", step=0.01).to_frame().to_numpy()[:2]
    slopes = [value(slope, states[0]) for slope in theory.equations(disease).values()]
    assert slopes == pytest.approx((second - first) / 0.01, abs=1e-8)


def test_the_endemic_equilibria_are_the_textbooks():
    assert dict(theory.endemic_equilibrium(st.SI)) == {"S": 0, "I": N}
    assert same(theory.endemic_equilibrium(st.SIS)["I"], N * (1 - gamma / beta))
    settled = theory.endemic_equilibrium(st.SIRS)
    assert same(settled["S"], N * gamma / beta)
    assert same(settled["I"], N * (1 - gamma / beta) * xi / (gamma + xi))


@pytest.mark.parametrize("more", [(), (Transition("S", "R", "nu"),)])
def test_the_ode_settles_at_the_equilibrium(more):
    disease = Disease(*SEIRS.flows, *more)
    known = {"beta": 0.9, "sigma": 0.5, "gamma": 0.2, "xi": 0.1, "nu": 0.05}
    rates = {name: known[name] for name in disease.rates}
    ode = st.solve(st.Scenario(disease=disease, population=1_000, days=900, **rates), step=100)
    for name, level in theory.endemic_equilibrium(disease).items():
        assert value(level, {**rates, "N": 1_000}) == pytest.approx(ode[name][-1])


@settings(max_examples=10)
@given(chains(waning=True))
def test_nothing_moves_at_any_diseases_equilibrium(scenario):
    disease, rates = scenario.disease, {**scenario.rates, "N": 1_000}
    levels = {name: value(x, rates) for name, x in theory.endemic_equilibrium(disease).items()}
    assert sum(levels.values()) == pytest.approx(1_000)
    assert levels["S"] == pytest.approx(1_000 / scenario.r0)
    for slope in theory.equations(disease).values():
        assert value(slope, levels | rates) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    ("topic", "disease", "words"),
    [
        ("equilibrium", st.SIR, "burns out"),
        ("equilibrium", Disease(*LEAKY_VACCINE.flows, Transition("R", "S", "xi")), "several"),
        ("peak", st.SEIR, "one stage"),
        ("final_size", st.SIS, "come back"),
        ("final_size", st.SI, "for ever"),
        ("final_size", STRAINS, "rival strains"),
        ("threshold", st.SI, "infinite"),
        ("herd_immunity", LEAKY_VACCINE, "infected too"),
        ("growth", SILENT_SPREAD, "growth_rate"),
    ],
)
def test_a_result_that_does_not_exist_is_refused(topic, disease, words):
    with pytest.raises(theory.NotApplicable, match=words):
        theory.derive(topic, disease)


def test_a_formula_too_long_to_read_is_refused():
    moves = [Transition(f"X{k}", f"X{k + 1}", "sigma") for k in range(40)]
    with pytest.raises(theory.NotApplicable, match="limit is 30"):
        theory.r0_formula(Disease(Infection("S", "X0", {"X39": "beta"}), *moves))


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="final_size"):
        theory.derive("final size")
    with pytest.raises(TypeError, match=r"scenario\.disease"):
        theory.derive("peak", "SIR")
    with pytest.raises(AttributeError, match="peak_infected"):
        theory.i_max  # noqa: B018


@pytest.mark.parametrize(
    ("catching", "leaving"), [("lambda", "E"), ("I", "S"), ("N", "t"), ("gamma", "beta")]
)
def test_rates_may_have_names_that_sympy_or_python_has_taken(catching, leaving):
    disease = Disease(Infection("S", "I", {"I": catching}), Transition("I", "R", leaving))
    rates = {catching: 0.6, leaving: 0.2}
    assert theory.r0_formula(disease) == sp.Symbol(catching) / sp.Symbol(leaving)
    scenario = st.Scenario(disease=disease, population=1_000, infected=10, **rates)
    peak = theory.derive("peak", disease).result
    ours = {
        re.sub(r"[][']", "", each.name): each.name for each in sorted(peak.free_symbols, key=str)
    }
    start = {ours["N"]: 1_000, ours["S_0"]: 990, ours["I_0"]: 10}
    assert value(peak, start | rates) == pytest.approx(st.solve(scenario).peak.infected)


@pytest.mark.parametrize("name", ["lambda", "E", "I", "S", "N"])
def test_a_rate_with_a_taken_name_can_be_substituted_by_name(name):
    disease = Disease(Infection("S", "I", {"I": name}), Transition("I", "R", "gamma"))
    assert theory.r0_formula(disease).subs({name: 6, "gamma": 2}) == 3


@pytest.mark.parametrize("topic", TOPICS)
def test_every_step_shows_a_sentence_and_a_formula(topic):
    lasting = dict.fromkeys(["stability", "period", "mean_age"], st.gallery.births().disease)
    derivation = theory.derive(topic, {"equilibrium": st.SIRS, **lasting}.get(topic, st.SIR))
    page = derivation._repr_markdown_()
    assert page.count("$$") == 2 * len(derivation.steps) >= 8
    assert page.count("{") == page.count("}")
    assert not re.search(r"[_^]|R0", re.sub(r"\$+[^$]+\$+", "", page))
    assert all(step.sentence.endswith(".") for step in derivation.steps)
    assert "\\" not in repr(derivation)


def test_a_users_names_stay_text():
    name = r"<b>$\href{x}</b>"
    disease = Disease(Infection("S", name, {name: "beta"}), Transition(name, "R", "gamma"))
    page = theory.derive("peak", disease)._repr_markdown_()
    assert "<b>" not in page
    assert not re.search(r"(?<!\\)\\href", page)
