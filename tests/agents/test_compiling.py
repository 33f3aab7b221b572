"""The event loop with and without numba."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import given
from open_scenarios import open_scenarios

import sirteach as st
from sirteach.agents.fast import compiler, engine

needs_numba = pytest.mark.skipif(find_spec("numba") is None, reason="numba is not installed")
SIS = st.Scenario(disease=st.SIS, population=300, infected=30, beta=0.7, gamma=0.2, days=30)
PROGRAM = f"""
import sys, sirteach as st
from sirteach.agents.fast import compiler
compiler.SECONDS_BEFORE_COMPILING = compiler.SECONDS_BEFORE_ADVICE = 0
print(st.simulate({SIS!r}, 1).final_size, compiler.run_events.compiled is not None)
"""


@pytest.fixture(scope="module")
def runners():
    plain, compiled = compiler.Runner(), compiler.Runner()
    plain.has_tried = plain.has_advised = True
    compiled._seconds = compiler.SECONDS_BEFORE_COMPILING
    assert_same_with_each((plain, compiled), SIS)
    return plain, compiled


def assert_same_with_each(runners, scenario):
    found = []
    for runner in runners:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(compiler, "run_events", runner)
            town = st.FastTown(scenario, rng=1)
            found.append(
                (town.run()._table.tolist(), town.infections().to_dict(), list(town.states(2.5)))
            )
    assert found[0] == found[1]
    assert [runner.compiled is None for runner in runners] == [True, False]


@needs_numba
@given(scenario=open_scenarios())
def test_a_seed_gives_the_same_open_town_either_way(runners, scenario):
    assert_same_with_each(runners, scenario)


@needs_numba
@pytest.mark.parametrize(
    "changes",
    [
        {"population": 5_000},
        {"network": st.networks.heavy_tailed(300, seed=1), "period": st.GammaPeriod(3)},
        {"households": st.Households(), "dispersion": 0.3, "beta": st.Seasonal(0.7, 0.5, 9)},
    ],
)
def test_a_seed_gives_the_same_closed_town_either_way(runners, changes, monkeypatch):
    monkeypatch.setattr(engine, "CROWD", 10)  # so that the look-ahead is used too
    assert_same_with_each(runners, SIS.replace(**changes))


def python(program, cwd=None, **options):
    """It starts beside the package under test, since a checkout would hide an installed wheel."""
    command, cwd = [sys.executable, "-c", program], cwd or Path(st.__file__).parents[1]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def test_without_numba_a_long_run_says_how_to_make_it_fast():
    done = python(f"import sys; sys.modules['numba'] = None{PROGRAM}")
    assert done.stdout.split() == [str(st.simulate(SIS, 1).final_size), "False"]
    assert done.stderr.count("pip install numba") == 1


def test_small_towns_and_the_first_plot_do_not_load_numba():
    reference = "st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05)"
    runs = f"st.simulate({reference}).plot(); st.simulate({SIS!r})"
    assert (
        python(f"import sys, sirteach as st; {runs}; print('numba' in sys.modules)").stdout.strip()
        == "False"
    )


@needs_numba
def test_an_install_with_nowhere_to_write_still_compiles(tmp_path):
    """A file in the place of each folder stops the writing, even for an administrator."""
    shutil.copytree(
        Path(st.__file__).parent,
        tmp_path / "sirteach",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    (blocked := tmp_path / "sirteach/agents/fast/__pycache__").touch()
    homes = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked / "in"))
    done = python(PROGRAM, cwd=tmp_path, env=os.environ | homes)
    assert done.stdout.split() == [str(st.simulate(SIS, 1).final_size), "True"]
    assert not list(tmp_path.rglob("*.nbc"))


@needs_numba
def test_another_process_finds_the_compiled_code_in_the_cache(runners):
    assert_same_with_each(runners, SIS)
    done = python(f"{PROGRAM}print(sum(compiler.run_events.compiled.stats.cache_hits.values()))")
    assert done.stdout.split()[1:] == ["True", "1"]


@pytest.mark.parametrize("method", ["run", "step"])
def test_ctrl_c_stops_a_run_between_blocks_and_the_town_can_go_on(method, monkeypatch):
    """The loop comes back to Python after every block of events, which is when a Ctrl-C is felt."""
    scenario, real, calls = SIS.replace(population=5_000, infected=3_000), compiler.run_events, []

    def interrupted(*arguments):
        place = real(*arguments)
        calls.append(place.event)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return place

    town = st.FastTown(scenario, rng=1)
    monkeypatch.setattr(compiler, "run_events", interrupted)
    with pytest.raises(KeyboardInterrupt):
        getattr(town, method)()
    assert town.counts == scenario.start
    assert list(town.run().I) == list(st.simulate(scenario, 1).I)
    assert max(calls) <= engine.LARGEST_BLOCK


@needs_numba
@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send one process a Ctrl-C")
def test_a_real_ctrl_c_stops_the_compiled_loop():
    """Python's own signal handling is in play here, which an error raised by a test leaves out."""
    long_run = SIS.replace(population=10**6, infected=10**5, days=1_500)
    done = python(f"""{PROGRAM}
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
for _ in range(8):
    town = st.FastTown({long_run!r})
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    try:
        town.run()
    except KeyboardInterrupt:
        print("stopped")
""")
    assert done.stdout.split()[1:] == ["True", *["stopped"] * 8]
