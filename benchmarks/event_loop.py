"""FastTown's event loop against rebop, which is compiled and keeps only counts.

Run it in a clone, since it takes the first release from git. It needs Linux or macOS.
"""

import io
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import rebop
from measure import median_seconds, report
from memory import peak_megabytes
from peers import TOWN

import sirteach as st

RELEASE = "12d2e80"
SIS = TOWN.replace(disease=st.SIS)
MEASLES = st.gallery.latent().replace(days=20 * 365)
LONGER = MEASLES.replace(days=200 * 365)
LARGER = MEASLES.replace(start={name: 10 * count for name, count in MEASLES.start.items()})
AGES = st.Groups({f"{5 * k}+": 62_500 for k in range(16)}, np.ones((16, 16)) + 8 * np.eye(16))
UNCOMPILED = """
import statistics, sys, timeit
sys.modules["numba"] = None
import sirteach as st
run = lambda: st.simulate({scenario!r}, 1, progress=False)
print(statistics.median(timeit.repeat(run, number=1, repeat=3)))
"""


def ours(scenario: st.Scenario) -> st.Trajectory:
    return st.simulate(scenario, 1, progress=False)


def events(scenario: st.Scenario) -> int:
    """All but the few deaths of the ill, which are taken to have recovered first."""
    run = ours(scenario)
    moves_for_each_case = 1 + len(scenario.disease.carriers)
    return int(moves_for_each_case * run.final_size + run.born[-1] + run.died[-1])


def rebop_sis() -> object:
    model = rebop.Gillespie()
    model.add_reaction(SIS.beta / SIS.population, ["S", "I"], ["I", "I"])
    model.add_reaction(SIS.gamma, ["I"], ["S"])
    return model.run(SIS.start, tmax=SIS.days, nb_steps=SIS.days, rng=1)


def rebop_measles() -> object:
    """With N held at its start, and the births too, which is the quickest way to write it."""
    town, model = MEASLES, rebop.Gillespie()
    model.add_reaction(town.beta / town.population, ["S", "I"], ["E", "I"])
    model.add_reaction(town.sigma, ["E"], ["I"])
    model.add_reaction(town.gamma, ["I"], ["R"])
    model.add_reaction(town.mu * town.population, [], ["S"])
    for name in "SEIR":
        model.add_reaction(town.mu, [name], [])
    return model.run(town.start, tmax=town.days, nb_steps=town.days, rng=1)


def against_rebop() -> list[bool]:
    scenarios = {
        "SIS": SIS,
        "SEIR": MEASLES,
        "seasons": MEASLES.replace(beta=st.Seasonal(MEASLES.beta, amplitude=0.1)),
        "16 groups": st.Scenario(groups=AGES, infected=160, r0=3, gamma=0.1, days=200),
    }
    counted = {name: events(each) for name, each in scenarios.items()}  # which also compiles
    jobs = {name: partial(ours, each) for name, each in scenarios.items()}
    took = median_seconds(jobs | {"rebop SIS": rebop_sis, "rebop SEIR": rebop_measles}, 15)
    print({name: round(seconds, 4) for name, seconds in took.items()}, counted)
    each = {name: took[name] / counted[name] for name in scenarios}
    return [
        report("SIS / rebop", took["SIS"] / took["rebop SIS"], at_most=3),
        report("SEIR with births / rebop", took["SEIR"] / took["rebop SEIR"], at_most=3),
        report("An event with seasons / without", each["seasons"] / each["SEIR"], at_most=5),
        report("An event in 16 groups / in that SEIR", each["16 groups"] / each["SEIR"], at_most=5),
    ]


def ten_times() -> list[bool]:
    scenarios = {"usual": MEASLES, "years": LONGER, "people": LARGER}
    cases = {name: ours(each).final_size for name, each in scenarios.items()}
    took = median_seconds({name: partial(ours, each) for name, each in scenarios.items()}, 7)
    print({name: round(seconds, 4) for name, seconds in took.items()}, cases)
    peak = {name: 1e6 * peak_megabytes("st.FastTown", 1, each) for name, each in scenarios.items()}
    newcomers = {"years": 0, "people": LARGER.population - MEASLES.population}
    results = []
    for name in ("years", "people"):
        # A time, a person and an infector are 8 bytes each in town.infections(), and so is the
        # number of someone alive.
        needed = 24 * (cases[name] - cases["usual"]) + 8 * newcomers[name]
        more = (peak[name] - peak["usual"]) / needed
        results += [
            report(f"Ten times the {name}: time", took[name] / took["usual"], at_most=12),
            report(f"Ten times the {name}: added memory / the record's", more, at_most=1),
        ]
    return results


def without_numba() -> list[bool]:
    root = Path(__file__).resolve().parents[1]
    archive = subprocess.check_output(["git", "archive", RELEASE, "sirteach"], cwd=root)
    command = [sys.executable, "-c", UNCOMPILED.format(scenario=SIS)]
    with tempfile.TemporaryDirectory() as old, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(old, filter="data")
        now, then = (float(subprocess.check_output(command, cwd=each)) for each in (root, old))
    print(f"SIS: {now:.2f} s without numba, and {then:.2f} s in {RELEASE}")
    return [report("SIS without numba / the first release", now / then, at_most=2)]


if __name__ == "__main__":
    parts = [against_rebop, ten_times, without_numba]
    chosen = [part for part in parts if part.__name__ in sys.argv or len(sys.argv) == 1]
    results = [met for part in chosen for met in part()]
    sys.exit(not all(results))
