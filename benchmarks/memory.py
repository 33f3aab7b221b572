"""The towns' memory, each case in a process of its own. Needs Linux or macOS."""

import subprocess
import sys

from measure import report
from peers import TOWN

PROGRAM = """
import mesa, resource, sys, sirteach as st

class OwnModel(mesa.Model):
    def __init__(self, scenario, rng):
        super().__init__(rng=rng)
        for _ in range(scenario.population):
            mesa.Agent(self).state = "S"

    def step(self): ...

town = {scenario!r}
st.ensemble(town, {runs}, seed=1, town={town}, workers=1, progress=False)
if sys.platform == "darwin":
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
else:  # on Linux that figure would include the parent's
    print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6)
"""


def peak_megabytes(town: str, runs: int, scenario: object = TOWN) -> float:
    program = PROGRAM.format(scenario=scenario, runs=runs, town=town)
    megabytes = float(subprocess.check_output([sys.executable, "-c", program]))
    print(f"{town} x {runs}: {megabytes:.0f} MB")
    return megabytes


if __name__ == "__main__":
    million = peak_megabytes("st.FastTown", 1, TOWN.replace(population=1_000_000, infected=7000))
    fast = peak_megabytes("st.FastTown", 1000) / peak_megabytes("st.FastTown", 10)
    agents = peak_megabytes("st.Town", 20) / peak_megabytes("st.Town", 3)
    brief = TOWN.replace(days=1)
    own = peak_megabytes("OwnModel", 30, brief) / peak_megabytes("OwnModel", 10, brief)
    results = [
        report("FastTown at 1,000,000, whole process, MB", million, at_most=400),
        report("1,000 / 10 FastTown runs", fast, at_most=1.1),
        report("20 / 3 Town runs", agents, at_most=1.1),
        report("30 / 10 runs of a user's own model", own, at_most=1.1),
    ]
    sys.exit(not all(results))
