"""The towns against their peers. Install those first: pip install -e ".[benchmarks]"."""

import itertools
import subprocess
import sys
from functools import partial

import EoN
import networkx as nx
import numpy as np
import peers
import sir_only
from measure import median_seconds, report
from peers import TOWN

import sirteach as st


def ours(scenario: st.Scenario, town: type, seed: int) -> np.ndarray:
    return st.simulate(scenario, seed, town=town, progress=False).I


def race(runners: dict, repeats: int, warm_up: bool = True) -> dict[str, float]:
    """Time the runners, and print each one's time beside the gap of its mean from the ODE."""
    curves = {name: [] for name in runners}
    seeds = itertools.count(1)
    jobs = {n: lambda n=n: curves[n].append(runners[n](next(seeds))) for n in runners}
    if warm_up:  # imports and compilation are not timed
        median_seconds(jobs, 1)
    seconds = median_seconds(jobs, repeats, sweep=True)
    ode = st.solve(TOWN).I
    for name, runs in curves.items():
        gap = abs(np.mean(runs, axis=0) - ode).max() / TOWN.population
        print(f"{name:14} {seconds[name]:8.4f} s   gap of {len(runs)} runs' mean: {gap:.2%}")
    return seconds


def against_peers() -> list[bool]:
    fast = partial(ours, TOWN, st.FastTown)
    others = {"epiworldpy": peers.epiworld, "Starsim": peers.starsim, "rebop": peers.rebop}
    took = race({"FastTown": fast, **others}, repeats=15)
    slow = {"Town": partial(ours, TOWN, st.Town), "textbook Mesa": peers.textbook_mesa}
    took |= race(slow, repeats=5, warm_up=False)
    print(f"FastTown / rebop, the floor: {took['FastTown'] / took['rebop']:.3g}")
    return [
        report("epiworldpy / FastTown", took["epiworldpy"] / took["FastTown"], at_least=45),
        report("Starsim / FastTown", took["Starsim"] / took["FastTown"], at_least=100),
        report("textbook Mesa / Town", took["textbook Mesa"] / took["Town"], at_least=3),
    ]


def scale_and_generality() -> list[bool]:
    scenarios = {
        "SIR": TOWN,
        "million": TOWN.replace(population=1_000_000, infected=7000),
        "SEIR": TOWN.replace(disease=st.SEIR, sigma=0.2),
    }
    jobs = {name: partial(ours, each, st.FastTown, 1) for name, each in scenarios.items()}
    took = median_seconds(jobs, repeats=15)
    # A difference of a few percent needs many turns, with no large job between them.
    took |= median_seconds({"general": jobs["SIR"], "plain": partial(sir_only.run, TOWN, 1)}, 301)
    print({name: round(seconds, 4) for name, seconds in took.items()})
    return [
        report("1,000,000 / 100,000 people", took["million"] / took["SIR"], at_most=15),
        report("SEIR / SIR", took["SEIR"] / took["SIR"], at_most=3),
        report(
            "FastTown / a town written for SIR only", took["general"] / took["plain"], at_most=1.1
        ),
    ]


def on_a_network() -> list[bool]:
    graph = nx.fast_gnp_random_graph(TOWN.population, 10 / TOWN.population, seed=1)
    copied = TOWN.replace(network=graph)
    eon = partial(EoN.fast_SIR, graph, TOWN.beta / 10, TOWN.gamma, rho=0.007, tmax=TOWN.days)
    jobs = {
        "EoN": eon,
        "FastTown": partial(ours, copied, st.FastTown, 1),
        "with the copy": lambda: ours(TOWN.replace(network=graph), st.FastTown, 1),
    }
    took = median_seconds(jobs)
    print({name: round(seconds, 4) for name, seconds in took.items()})
    print(f"Peaks: EoN {eon()[2].max():,}, FastTown {jobs['FastTown']().max():,}")
    return [
        report("EoN / FastTown", took["EoN"] / took["FastTown"], at_least=5),
        report("EoN / (graph copy + FastTown)", took["EoN"] / took["with the copy"], at_least=5),
    ]


def start_up() -> list[bool]:
    commands = {
        "import numpy": ["-c", "import numpy"],
        "import sirteach": ["-c", "import sirteach"],
        "sirteach --help": ["-m", "sirteach", "--help"],
    }
    run = partial(subprocess.run, capture_output=True, check=True)
    took = median_seconds({n: partial(run, [sys.executable, *c]) for n, c in commands.items()}, 15)
    base = took.pop("import numpy")
    return [report(f"{name} / import numpy", each / base, at_most=2) for name, each in took.items()]


if __name__ == "__main__":
    parts = [against_peers, scale_and_generality, on_a_network, start_up]
    chosen = [part for part in parts if part.__name__ in sys.argv or len(sys.argv) == 1]
    results = [met for part in chosen for met in part()]
    sys.exit(not all(results))
