import subprocess
import sys
import textwrap

import joblib
import nbformat
import numpy as np
import psutil
import pytest
from nbclient import NotebookClient

import sirteach as st
from sirteach.agents import simulation

SMALL = st.Scenario(population=300, infected=6, beta=0.6, gamma=0.2, days=20)
LONG_SIS = SMALL.replace(disease=st.SIS, population=10**6, beta=0.6, gamma=0.2, days=999)
PREAMBLE = f"import sirteach as st\nscenario = {SMALL!r}\n"


def curves(runs):
    return [run.I.tolist() for run in runs]


def run_script(tmp_path, code):
    script = tmp_path / "script.py"
    script.write_text(PREAMBLE + textwrap.dedent(code), encoding="utf-8")
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_one_seed_gives_one_ensemble_for_any_workers(tmp_path):
    code = """
        import multiprocessing, joblib
        if __name__ == "__main__":
            multiprocessing.set_start_method("spawn")
            print([run.I.tolist() for run in st.ensemble(scenario, 6, seed=5, workers=2)])
            with joblib.parallel_config(backend="multiprocessing"):
                print([run.I.tolist() for run in st.ensemble(scenario, 6, seed=5, workers=3)])
    """
    alone = curves(st.ensemble(SMALL, 6, seed=5, workers=1))
    assert run_script(tmp_path, code).splitlines() == [str(alone)] * 2
    assert len({tuple(curve) for curve in alone}) == 6


def test_sharing_that_starts_in_mid_job_gives_the_same_runs(monkeypatch):
    alone = curves(st.ensemble(SMALL, 9, seed=5, workers=1))
    monkeypatch.setattr(simulation, "SECONDS_TO_JUDGE", 0)
    monkeypatch.setattr(simulation, "SECONDS_WORTH_SHARING", 0)
    with joblib.parallel_config(backend="threading"):
        assert curves(st.ensemble(SMALL, 9, seed=5)) == alone


def test_a_town_defined_in_a_notebook_runs_on_workers():
    code = """
        class Hermit(st.Person):
            def meet(self, other):
                pass
        class Hermits(st.Town):
            person_class = Hermit
        print(st.ensemble(scenario, 4, 1, town=Hermits, workers=2, progress=False).final_sizes)
    """
    cell = nbformat.v4.new_code_cell(PREAMBLE + textwrap.dedent(code))
    notebook = NotebookClient(nbformat.v4.new_notebook(cells=[cell]), timeout=200).execute()
    assert notebook.cells[0].outputs[0].text.strip() == "[6. 6. 6. 6.]"


def test_long_work_shows_a_bar_and_short_work_none(monkeypatch, capsys):
    monkeypatch.setattr(simulation, "SECONDS_BEFORE_BAR", 1000)
    quiet = st.ensemble(SMALL, 5, seed=1)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(simulation, "SECONDS_BEFORE_BAR", 0)
    assert curves(st.ensemble(SMALL, 5, seed=1)) == curves(quiet)
    assert "1/5" in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
@pytest.mark.parametrize("workers", ["1", "2"])
def test_ctrl_c_stops_the_command_and_its_workers(workers):
    import signal

    command = [sys.executable, "-m", "sirteach", "compare", "--runs=50000", f"--workers={workers}"]
    with psutil.Popen(
        command,
        stderr=subprocess.PIPE,
        # A shell's background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as job:
        assert job.stderr.read(1)  # the bar has come up
        children = job.children(recursive=True)
        job.send_signal(signal.SIGINT)
        errors = job.communicate(timeout=60)[1].decode()
    assert job.returncode == 130
    assert "Traceback" not in errors
    _, left = psutil.wait_procs(children, timeout=10)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


def test_an_ensemble_is_a_sequence_with_a_mean_and_quantiles():
    runs = st.ensemble(SMALL, 7, seed=1)
    infected = np.array(curves(runs))
    assert len(runs[2:5]) == 3
    assert runs[-1].I.dtype.kind == "i"
    assert pytest.approx(infected.mean(axis=0)) == runs.mean.I
    assert pytest.approx(np.sort(infected, axis=0)[3]) == runs.quantile(0.5).I
    assert runs.to_frame().loc[4]["I"].tolist() == infected[4].tolist()
    assert "mean of 7 runs" in runs._repr_html_()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: st.ensemble(SMALL, runs=0), "runs must be at least 1"),
        (lambda: st.ensemble(SMALL, runs=2.5), "runs must be a whole number"),
        (lambda: st.ensemble(SMALL, runs=10**9), "runs must be at most 100,000"),
        (lambda: st.ensemble(SMALL.replace(days=30_000), runs=10_000), "runs must be at most 416"),
        (lambda: st.ensemble(SMALL, workers=0), "workers"),
        (lambda: st.simulate(SMALL, seed=-1), "seed must be at least 0"),
        (lambda: st.simulate(SMALL, seed="a"), "seed is the text"),
        (lambda: st.simulate(SMALL, town="Town"), "town=st.Town"),
        (lambda: st.simulate("town"), "scenario must be a Scenario"),
        (lambda: st.simulate(SMALL.replace(population=10**9)), "limit of 10,000,000"),
        (lambda: st.Town(SMALL.replace(population=10**7)), "limit of 1,000,000"),
        (lambda: st.simulate(LONG_SIS.replace(dispersion=1)), "loop"),
        (
            lambda: st.simulate(LONG_SIS.replace(days=9999)),
            r"about 2,6\d\d,.* limit is 500,000,000",
        ),
        (lambda: st.Town(SMALL).states(3), r"run\(\) or step\(\)"),
        (lambda: st.Ensemble([]), "at least one run"),
        (lambda: st.convergence(SMALL, [100]), "two sizes"),
        (lambda: st.convergence(SMALL, [100, 10**9]), "limit"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
