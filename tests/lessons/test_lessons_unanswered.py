"""Each page as a student first meets it: run from top to bottom, offline, with no answer given."""

import pytest
from lesson_runs import PAGES, Run

WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.fixture(scope="module", params=PAGES, ids=str)
def run(request, tmp_path_factory):
    return Run(request.param, tmp_path_factory.mktemp("lesson"))


def test_it_runs_quietly_and_its_prose_is_true(run):
    assert run.faults() == []


def test_no_exercise_is_answered_by_the_lesson_itself(run):
    assert run.verdicts() == ["not attempted"] * len(run.lesson.exercises)


def test_each_widget_shows_with_a_picture_to_stand_in(run):
    with_widgets = [
        cell
        for cell in run.notebook.cells
        if cell.cell_type == "code" and "st.widgets." in cell.source
    ]
    assert with_widgets
    for cell in with_widgets:
        kinds = {kind for output in cell.outputs for kind in output.get("data", {})}
        assert {WIDGET, "image/png"} <= kinds


def test_the_controls_that_it_names_exist(run):
    assert run.unknown_controls() == []
