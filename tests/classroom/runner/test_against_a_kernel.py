"""What a student's check said is what they get: the grader beside a real kernel."""

import asyncio
import json
import re
from concurrent.futures import ThreadPoolExecutor

import classwork as cw
import nbformat
import notebook_habits
import pytest
from nbclient import NotebookClient

NAMES = notebook_habits.EXERCISES.split(",")
POINTS = dict(zip(NAMES, ["3", "3", "2", "1"], strict=True))


def in_a_kernel(folder):
    """The answers that were correct at their last checks, and those that are so at the end."""
    notebook = json.loads((folder / "hw.ipynb").read_bytes())
    notebook["cells"].append(cw.code_cell("\n".join(f"st.check('{name}')" for name in NAMES)))
    notebook = nbformat.from_dict({**notebook, "nbformat_minor": 4})
    where = {"metadata": {"path": str(folder)}}
    client = NotebookClient(notebook, timeout=300, allow_errors=True, resources=where)
    asyncio.run(client.async_execute())

    def correct(cells):
        shown = (each for cell in cells for each in cell.outputs if "data" in each)
        texts = "\n".join(each.data["text/plain"] for each in shown)
        said = dict(re.findall(r"^(\w+): ([a-z ]+) \(", texts, re.MULTILINE))
        return {name for name in said if said[name] == "correct"}

    return correct(notebook.cells[:-1]), correct(notebook.cells[-1:])


@pytest.mark.parametrize(
    "numbers", [range(13), pytest.param(range(13, 73), marks=pytest.mark.peers)], ids=str
)
def test_the_grader_agrees_with_a_kernel(numbers, tmp_path, monkeypatch):
    for name in ("JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    students = {f"s{number:03}": f"Student {number}" for number in numbers}
    hw = cw.assign(tmp_path, students, exercises=notebook_habits.EXERCISES)
    files = {}
    for id, number in zip(students, numbers, strict=True):
        notebook, beside = notebook_habits.habits(hw, id, number)
        files |= {f"{id}/{path}": data for path, data in {"hw.ipynb": notebook, **beside}.items()}
    rows, _ = cw.grade(hw, files)
    with ThreadPoolExecutor(2) as pool:
        seen = list(pool.map(in_a_kernel, (tmp_path / "in" / id for id in students)))
    full = {id: {name for name in NAMES if rows[id][name] == POINTS[name]} for id in students}
    assert full == {id: checked | last for id, (checked, last) in zip(students, seen, strict=True)}
    # The sample must be able to tell this rule from marking at only one moment, or always right.
    assert sum(len(checked - last) for checked, last in seen) > len(numbers)
    assert any(last - checked for checked, last in seen)
    assert any(len(each) < len(NAMES) for each in full.values())
