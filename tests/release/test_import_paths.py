"""The release's module paths still import, and give the same objects as the public names."""

import json
import subprocess
import sys
from importlib import import_module

import pytest

import sirteach as st

# By where the names are public: each module that had them at 12d2e80, and which ones.
PUBLIC = {
    "sirteach": {
        "sirteach.agents.daily_town": "DailyTown",
        "sirteach.agents.ensemble": "Ensemble",
        "sirteach.agents.fast_town": "FastTown",
        "sirteach.agents.person": "Person",
        "sirteach.agents.running": "ensemble simulate",
        "sirteach.agents.town": "Town",
        "sirteach.assumptions": "FixedPeriod GammaPeriod Households",
        "sirteach.comparison": "compare",
        "sirteach.convergence_study": "convergence",
        "sirteach.data.fitting": "fit",
        "sirteach.data.fitting.procedure": "fit",
        "sirteach.data.reading": "read_cases",
        "sirteach.disease": "Disease Infection Transition",
        "sirteach.diseases": "SEIQR SEIR SI SIR SIRD SIRS SIS",
        "sirteach.grading": "Exercise check hint progress",
        "sirteach.grading.checking": "check hint progress",
        "sirteach.grading.exercise": "Exercise",
        "sirteach.interventions": "Lockdown Vaccination",
        "sirteach.ode": "StepSizeWarning solve",
        "sirteach.ode.fixed_step": "StepSizeWarning",
        "sirteach.ode.solving": "solve",
        "sirteach.scenario": "Scenario",
        "sirteach.trajectory": "Trajectory",
    },
    "sirteach.grading": {
        "sirteach.grading": "Draw Exercise Mistake Trial check hint my_numbers progress unseal",
        "sirteach.grading.checking": "check hint my_numbers progress",
        "sirteach.grading.draws": "Draw",
        "sirteach.grading.exercise": "Exercise Mistake Trial",
        "sirteach.grading.sealing": "unseal",
    },
    "sirteach.datasets": {
        "sirteach.data.datasets": (
            "DataUnavailable boarding_school eyam historical_r0 indian_state jhu sambalpur"
        ),
        "sirteach.data.downloads": "DataUnavailable",
    },
    "sirteach.estimate": {
        "sirteach.data.estimate": (
            "doubling_time exponential gamma_from_removals growth_rate k_rule logistic "
            "r0_from_changes r_t rates rates_by_period recurrence rho"
        ),
        "sirteach.data.estimate.baselines": "exponential logistic",
        "sirteach.data.estimate.growth": "doubling_time growth_rate",
        "sirteach.data.estimate.shortcuts": "k_rule r0_from_changes recurrence rho",
        "sirteach.data.estimate.transmission": "gamma_from_removals r_t rates rates_by_period",
    },
    "sirteach.networks": {
        "sirteach.networks": "heavy_tailed lattice small_world",
    },
    "sirteach.papers": {
        "sirteach.papers": "names reproduce",
    },
    "sirteach.plots": {
        "sirteach.plots": "flow_diagram secondary_cases town_map transmission_tree",
        "sirteach.plots.diagram": "flow_diagram",
        "sirteach.plots.town": "secondary_cases town_map transmission_tree",
    },
    "sirteach.theory": {
        "sirteach.theory": (
            "NotApplicable derive endemic_equilibrium equations extinction_probability final_size "
            "growth_rate herd_immunity peak_day peak_infected r0_formula r0_from_final_size"
        ),
        "sirteach.theory.branching": "extinction_probability",
        "sirteach.theory.closed_forms": "final_size peak_day peak_infected r0_from_final_size",
        "sirteach.theory.conditions": "NotApplicable",
        "sirteach.theory.formulas": "derive endemic_equilibrium equations r0_formula",
        "sirteach.theory.growth": "growth_rate herd_immunity",
    },
    "sirteach.widgets": {
        "sirteach.widgets": (
            "agents convergence euler explorer fit_by_eye lockdown phase_plane town_map"
        ),
        "sirteach.widgets.agent_runs": "agents",
        "sirteach.widgets.euler_steps": "euler",
        "sirteach.widgets.eye_fit": "fit_by_eye",
        "sirteach.widgets.lockdown_planner": "lockdown",
        "sirteach.widgets.map_player": "town_map",
        "sirteach.widgets.phase_portrait": "phase_plane",
        "sirteach.widgets.rate_explorer": "explorer",
        "sirteach.widgets.town_sizes": "convergence",
    },
}
# What stored files and commands name, beyond those.
NAMED = {
    "sirteach.cli.main": "main",  # the installed `sirteach` script
    "sirteach.grading.plugin": "pytest_addoption pytest_collect_file",
    "sirteach.grading.exports.hidden": "verify",
    # A pickled Fit names these.
    "sirteach.data.fitting.arguments": "Table",
    "sirteach.data.fitting.curve": "Curve",
    "sirteach.data.fitting.problem": "Prediction Problem",
    "sirteach.data.fitting.search": "Solution",
    "sirteach.data.fitting.uncertainty": "Linear Uncertainty",
    "sirteach.data.problems": "Problem",
}


@pytest.mark.parametrize(("home", "path"), [(h, path) for h in PUBLIC for path in PUBLIC[h]])
def test_an_old_path_gives_the_public_objects(home, path):
    module, part = import_module(path), home.partition(".")[2]
    public = import_module(home) if part in ("", "grading") else getattr(st, part)
    for name in PUBLIC[home][path].split():
        assert getattr(module, name) is getattr(public, name), name


@pytest.mark.parametrize("path", NAMED)
def test_what_stored_files_name_is_there(path):
    module = import_module(path)
    assert [name for name in NAMED[path].split() if not hasattr(module, name)] == []


def test_the_old_paths_give_the_classes_of_results(stored):
    small = st.Scenario(population=100, infected=10, beta=0.6, gamma=0.2, days=10)
    cases = st.read_cases("json/cases.csv")
    fit = st.fit(cases, 5000)
    for path, name, result in [
        ("sirteach.trajectory", "Peak", st.solve(small).peak),
        ("sirteach.comparison", "Comparison", st.compare(small, 2, seed=1)),
        ("sirteach.convergence_study", "Convergence", st.convergence(small, (50, 100, 200), 2, 1)),
        ("sirteach.data.cases", "Cases", cases),
        ("sirteach.data.fitting", "Fit", fit),
        ("sirteach.data.fitting.result", "Fit", fit),
        ("sirteach.data.fitting.result", "Interval", fit.intervals["r0"]),
        (
            "sirteach.contact_network",
            "ContactNetwork",
            small.replace(network=st.networks.lattice(100)).network,
        ),
    ]:
        assert getattr(import_module(path), name) is type(result), path


@pytest.mark.parametrize("path", ["sirteach.data.fitting", "sirteach.data.fitting.diagnosis"])
def test_the_old_paths_give_the_warning_of_a_doubtful_fit(path, stored):
    early = st.read_cases("json/cases.csv").between("2021-06-01", "2021-06-07")
    with pytest.warns(import_module(path).FitWarning):
        st.fit(early, 5000)


def test_the_gradescope_run_script_s_module_grades(stored):
    (stored / "root/source").mkdir(parents=True)
    (stored / "root/submission").mkdir()
    (stored / "hw1").rename("root/source/assignment")
    (stored / "submissions/hw1-008.ipynb").rename("root/submission/hw1.ipynb")
    (stored / "root/submission_metadata.json").write_bytes(b'{"users": [{"sid": "008"}]}')
    command = [sys.executable, "-m", "sirteach.grading.exports.gradescope_run", "root"]
    subprocess.run(command, check=True, timeout=120)
    results = json.loads((stored / "root/results/results.json").read_bytes())
    assert [test["score"] for test in results["tests"]] == [1, 2.4, 1, 1, 0]
