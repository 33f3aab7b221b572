import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """A copy of the release's files, which is also the working folder."""
    copy = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "stored")
    monkeypatch.chdir(copy)
    return copy


@pytest.fixture
def code_cells(stored):
    """Read a stored notebook's code, by each cell's id."""

    def read(name):
        cells = json.loads((stored / "notebooks" / name).read_bytes())["cells"]
        return {c["id"]: "".join(c["source"]) for c in cells if c["cell_type"] == "code"}

    return read


@pytest.fixture
def run_cells(stored):
    """Run cells in a fresh Python, since checks remember things, and give their list `seen`."""

    def run(*cells):
        save = "import json, pathlib\npathlib.Path('seen.json').write_text(json.dumps(seen))"
        script = stored / "cells.py"
        script.write_text("\n".join(["seen = []", *cells, save]), encoding="utf-8")
        done = subprocess.run([sys.executable, script], capture_output=True, timeout=120)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return json.loads((stored / "seen.json").read_bytes())

    return run
