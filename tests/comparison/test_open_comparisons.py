"""`compare`, `convergence` and the pictures, for towns with births, groups and species."""

import json

import numpy as np
import pytest

import sirteach as st
from sirteach import gallery
from sirteach.cli.main import main
from sirteach.model.parts.resizing import resized

BIRTHS = gallery.births().disease
SMALL = st.Scenario(
    disease=BIRTHS, population=3_000, infected=30, beta=1, gamma=0.2, mu=0.002, days=500
)


def compared(scenario, runs=40):
    return st.compare(scenario, runs, seed=1, workers=1, progress=False)


def test_fade_out_in_the_trough_is_counted_and_named():
    result = compared(SMALL)
    faded = np.mean([run.I[-1] == 0 for run in result.runs])
    words = " ".join(result.notes)
    assert faded > 0.9
    assert f"In {faded:.0%} of all 40 runs the disease faded out" in words
    assert f"on day {20 + result.ode.I[20:].argmin()}," in words
    assert "One cause is that the disease can end" in words
    assert result.died_out == 0


def test_a_town_large_enough_to_keep_it_gets_no_such_note():
    result = compared(SMALL.replace(population=20_000, infected=2_000, mu=0.03, days=150))
    assert not [note for note in result.notes if "faded" in note or "cause" in note]
    figures = result.to_dict()["long_run"]
    assert figures["endemic_level"] == pytest.approx(20_000 * 0.03 * (1 / 0.23 - 1))
    assert (
        abs(figures["agents_incidence"] - figures["ode_incidence"])
        < 4 * figures["agents_incidence_se"]
    )
    assert "no final size" in " ".join(repr(result).split())


def test_waves_that_fall_out_of_step_are_named():
    waning = [st.Transition(f"R{k}", f"R{k + 1}" if k < 8 else "S", "xi") for k in range(1, 9)]
    flows = [
        st.SIR.flows[0],
        st.Transition("I", "R1", "gamma"),
        *waning,
        st.Transition("S", "I", "eps"),
    ]
    town = st.Scenario(
        disease=st.Disease(*flows), population=4_000, infected=40, days=700,
        beta=2, gamma=1, xi=0.2, eps=1e-4,
    )  # fmt: skip
    assert "fall out of step" in " ".join(compared(town).notes)


def test_a_comparison_by_group_has_that_groups_shares():
    result = compared(gallery.five_risks().replace(infected=2_000, days=10), runs=5)
    part = result.group("60 partners")
    assert part.difference == pytest.approx((part.runs.mean.I - part.ode.I) / 8_000)
    assert sum(result.group(name).runs.mean.I for name in result.groups) == pytest.approx(
        result.runs.mean.I
    )
    assert "of 60 partners" in " ".join(repr(part).split())
    assert part.plot().axes[0].lines[0].get_ydata().max() == pytest.approx(
        part.ode.peak.infected, rel=1e-3
    )


@pytest.mark.parametrize("name", ["mosquitoes", "patches", "fatal_by_density", "chance_imports"])
def test_a_resized_town_has_the_same_shares(name):
    model = gallery.scenario(name).replace(days=100)
    assert st.solve(resized(model, 3 * model.population))._table == pytest.approx(
        3 * st.solve(model)._table
    )


def test_runs_with_mosquitoes_converge_as_one_over_the_root_of_n():
    model = gallery.mosquitoes().replace(
        start={"S": 900, "I": 100, "Sm": 900, "Im": 100}, nu_m=143, days=20
    )
    study = st.convergence(model, [200, 2_000, 20_000], runs=30, seed=1, workers=1)
    assert abs(study.slope + 0.5) < 4 * study.slope_error < 0.25


def test_decades_are_marked_in_years_and_few_cases_get_a_log_scale():
    ode = st.solve(gallery.births())
    ax = ode.plot()
    ax.figure.canvas.draw()
    ticks = {text.get_text(): text.get_position()[0] for text in ax.get_xticklabels()}
    assert (ax.get_xlabel(), ax.get_yscale(), ticks["10"]) == ("Year", "log", 3650)
    assert (
        ode.plot(log=False).get_yscale() == st.solve(gallery.sir()).plot().get_yscale() == "linear"
    )


def test_groups_are_drawn_apart_and_their_names_stay_text():
    groups = st.Groups({"$1 to $_": 50, "rich": 50}, np.ones((2, 2)))
    ode = st.solve(st.Scenario(groups=groups, infected=2, beta=1, gamma=0.2))
    ax = ode.plot()
    assert ax._repr_png_()
    assert list(ax.lines[1].get_ydata()) == list(ode.group("rich").I)
    assert [line.get_label() for line in ode.plot(by_group=False).lines] == ["S", "I", "R"]


def test_a_diagram_shows_births_deaths_formulas_and_density():
    labels = {text.get_text() for text in gallery.fatal_by_density().disease.diagram().texts}
    assert {"ν", "μ", "β I", "ρ (γ + μ)/(1 − ρ)\n+ μ"} <= labels


def test_the_command_runs_a_model_by_name(capsys):
    flags = [
        "--population",
        "100",
        "--days",
        "20",
        "--runs",
        "3",
        "--group",
        "mosquitoes",
        "--json",
    ]
    assert main(["compare", "--model", "4.4", *flags]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["scenario"]["r0"] == pytest.approx(14.611, abs=1e-3)
    assert (figures["group"], figures["ode"]["peak_infected"] > 100) == ("mosquitoes", True)
    assert (
        main(
            ["compare", "--model", "seasons", "--beta", "1", "--days", "9", "--runs", "2", "--json"]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["scenario"]["rates"]["beta"].startswith(
        "st.Seasonal(mean=1.0"
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--model measels", "Choose from"),
        ("--model births --disease SIR", "--model or --disease"),
        ("--model births --network lattice --population 100", "fixed list"),
        ("--model school_terms --beta 1", "would make it one number"),
        ("--model births --sigma 1", "'sigma' is neither"),
        ("--model ages --group kids", "Choose from: children"),
    ],
)
def test_the_command_explains_what_it_cannot_do(flags, words, capsys):
    assert main(["compare", *flags.split()]) == 2
    assert words in " ".join(capsys.readouterr().err.split())


def test_a_group_that_the_outbreak_can_pass_by_is_named():
    patches = st.Groups({"a": 2_000, "b": 2_000}, [[1, 0.0005], [0.0005, 1]])
    notes = compared(st.Scenario(groups=patches, infected={"a": 100}, beta=0.6, gamma=0.2)).notes
    assert [note for note in notes if "pass a group by" in note and " b had less" in note]


def test_runs_that_cannot_be_shifted_are_lined_up_to_find_the_cause():
    town = st.Scenario(
        population=5_000, infected=1, beta=st.Seasonal(0.6, 0.05), gamma=0.2, days=90
    )
    notes = st.compare(town, 250, seed=1, major_only=True).notes
    assert [note for note in notes if "peak on different days" in note]


def test_a_cause_found_in_a_simpler_town_says_which_town():
    town = st.Scenario(
        population=5_000, infected=1, r0=3, gamma=0.2, period=st.FixedPeriod(), days=80
    )
    (note,) = (each for each in compared(town, 100).notes if "major_only" in each)
    assert note.endswith("for the town without the shape of the infectious period.")


def test_the_top_of_the_mean_is_never_below_the_start():
    falling = st.Scenario(population=500, infected=5, beta=0.19, gamma=0.2, days=60)
    tops = [st.compare(falling, 10, seed).peak_of_mean["infected"] for seed in range(8)]
    assert min(tops) >= 5


@pytest.mark.parametrize("back", [0, 0.025])
def test_a_group_that_empties_is_named(back):
    moves = {("young", "old"): 0.1, ("old", "young"): back}
    groups = st.Groups({"young": 400, "old": 1600}, [[9, 4], [1, 6]], moves)
    town = st.Scenario(
        groups=groups, disease=st.SIS, infected={"young": 40, "old": 40}, beta=0.04, gamma=0.25
    )
    notes = " ".join(compared(town).notes)
    assert ("One cause is that an empty group infects nobody" in notes) == (not back)
    assert ("young has less than half a member left" in notes) == (not back)


def test_repeated_vaccination_is_in_the_legend_once():
    town = SMALL.replace(days=50, interventions=[st.Vaccination(5, 0.1, every=10)])
    legend = compared(town, runs=3).plot().figure.axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()].count("vaccination") == 1
