"""Sharma, Sharma, Kumar and Mukhopadhyay (2023): Euler's method in a made-up town."""

from sirteach import theory
from sirteach.data import datasets, estimate
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory
from sirteach.ode import solve
from sirteach.papers.blocks import Grid
from sirteach.papers.chart import Chart, Trace, compartments, percent
from sirteach.papers.printed_table import Cell, PrintedTable
from sirteach.papers.report import Advice, Reproduction
from sirteach.papers.sources import Sources, compared

TOWN = Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)
INFECTIOUS_DAYS = 20


def reproduce(_sources: Sources) -> Reproduction:
    euler, ode = solve(TOWN, "euler", step=1), solve(TOWN)
    ever_infected = euler.ever_infected[int(euler.peak.day)] / TOWN.population
    longer = solve(TOWN.replace(days=180), "euler", step=1)  # the figures outlast the table
    return Reproduction(
        "town",
        "700 of 100,000 people start ill, with beta = 0.7 and gamma = 0.05 a day. The paper "
        "follows them for 120 days by Euler's method, with a step of one day.",
        TOWN,
        tables={
            "headlines": _headlines(euler, ever_infected),
            "table3": euler_table("town", 3, euler),
        },
        figures=euler_figures(longer, first=3),
        advice={
            "step": _halve_the_step(ode),
            "ever_infected": _count_the_recovered(euler, ever_infected),
            "masks": _lower_beta(),
            "history": _compare_with_history(),
        },
        results={
            "euler_peak_share": euler.peak.infected / TOWN.population,
            "euler_peak_day": euler.peak.day,
            "ode_peak_share": ode.peak.infected / TOWN.population,
            "ode_peak_day": ode.peak.day,
            "ever_infected_share_at_euler_peak": ever_infected,
        },
    )


def euler_table(paper: str, number: int, euler: Trajectory) -> PrintedTable:
    """The run as both this paper and the Odisha paper print it."""
    shares = {name: euler[name] / euler.scenario.population for name in "SIR"}
    return compared(
        f"Table {number}: S, I and R as shares of the population",
        "Euler's method with h = 1, beta = 0.7 and gamma = 0.05, from I = 0.007.",
        f"{paper}_table{number}",
        shares,
    )


def euler_figures(euler: Trajectory, first: int) -> dict[str, Chart]:
    """The run's four figures, numbered from `first`."""
    subjects = {"SIR": "the whole outbreak", "S": "susceptible", "I": "infected", "R": "removed"}
    return {
        f"figure{number}": compartments(f"Figure {number}: {subject}", euler, names)
        for number, (names, subject) in enumerate(subjects.items(), start=first)
    }


def _headlines(euler: Trajectory, ever_infected: float) -> PrintedTable:
    day = int(euler.peak.day)
    return PrintedTable(
        "Headline figures",
        'The paper gives 78% both as the height of the peak and as the share "infected in 13 '
        'days", so both readings are checked.',
        [
            Cell("beta = 100 I / S", "0.70", estimate.k_rule(TOWN.infected, TOWN.susceptible)),
            Cell("gamma = 1 / 20 days", "0.05", 1 / INFECTIOUS_DAYS),
            Cell("R0", "14", TOWN.r0),
            Cell("Day of the peak", "13", day),
            Cell("% ill on that day", "78", percent(euler)[day]),
            Cell("% ever infected by that day", "78", 100 * ever_infected),
        ],
    )


def _halve_the_step(ode: Trajectory) -> Advice:
    runs = [solve(TOWN, "euler", step) for step in (1, 0.5, 0.25, 0.125)]
    rows = []
    for run in (*runs, ode):
        day, peak = run.peak
        share, excess = peak / TOWN.population, peak - ode.peak.infected
        rows.append([run.method, f"{share:.3%}", f"{day:.3f}", f"{excess:,.0f}"])
    near = [solve(TOWN.replace(days=30), *how) for how in (("euler", 1), ("adaptive", 0.1))]
    return Advice(
        "Halve the step until the answer stops moving",
        "A step of one day is long when cases double in about a day. Each halving of the step "
        "halves the error, and the answers close in on the ODE's own peak: "
        f"{ode.peak.infected / TOWN.population:.3%} on day {ode.peak.day:.3f}.",
        Grid(["method", "peak", "day", "people too many"], rows),
        Chart(
            "Euler's peak is too high and too late",
            "Day",
            "% of the population ill",
            [Trace(run.method, run.t, percent(run)) for run in near],
        ),
    )


def _count_the_recovered(euler: Trajectory, ever_infected: float) -> Advice:
    return Advice(
        "Tell those ill today from those ever infected",
        f"On day {euler.peak.day:g} of the paper's run, {percent(euler).max():.2f}% are ill. "
        f"With those who have already recovered, {ever_infected:.2%} have been infected. The "
        "first number fills hospital beds; the second measures the outbreak.",
    )


def _lower_beta() -> Advice:
    choices = {
        "as in the paper": TOWN,
        "beta halved (masks, distancing)": TOWN.replace(beta=TOWN.beta / 2),
        "gamma doubled (quick isolation)": TOWN.replace(gamma=TOWN.gamma * 2),
    }
    rows = []
    for name, town in choices.items():
        peak = solve(town).peak
        share = peak.infected / town.population
        rows.append([name, f"{town.r0:g}", f"{share:.1%}", f"{peak.day:.1f}"])
    return Advice(
        "Put each measure on the rate that it changes",
        "Gamma is one over the infectious period; the incubation period has no place in SIR. "
        "Masks and distancing do not shorten an illness, so they lower beta and leave gamma "
        "alone. Either change can give the same R0 and the same height of peak, but only a lower "
        "beta buys time.",
        Grid(["town", "R0", "peak", "day"], rows),
    )


def _compare_with_history() -> Advice:
    rows = []
    for preset in sorted(datasets.historical_r0().values(), key=lambda each: each.r0):
        town = preset.scenario()
        peak, size = theory.peak_infected(town), theory.final_size(town)
        shares = [f"{people / town.population:.1%}" for people in (peak, size)]
        rows.append([preset.disease, f"{preset.r0:.2f}", *shares])
    return Advice(
        "Ask whether R0 is plausible",
        "The paper's Table 2 quotes R0 for nine outbreaks, so there is nothing in it to recompute. "
        f"Here is what SIR makes of each, in a town with no immunity. An R0 of {TOWN.r0:g} belongs "
        "with measles, far from the table's own value for COVID-19.",
        Grid(["outbreak", "R0", "ill at the peak", "ever infected"], rows),
    )
