"""The flags that describe a scenario. With none given, it is the reference town."""

import argparse
from typing import TYPE_CHECKING, Any

from sirteach import _checks
from sirteach.model.assumptions import FixedPeriod, GammaPeriod, Households
from sirteach.model.diseases import SHIPPED
from sirteach.model.interventions import Lockdown, Vaccination

if TYPE_CHECKING:
    from sirteach.model.scenario import Scenario

REFERENCE_RATES = {"beta": 0.7, "gamma": 0.05}
RATES = {
    "beta": "contacts a day that could infect (0.7)",
    "gamma": "recoveries a day for each case (0.05)",
    "sigma": "rate of turning infectious, for SEIR and SEIQR",
    "xi": "rate of losing immunity, for SIRS",
    "mu": "rate of dying, for SIRD",
    "kappa": "rate of isolation, for SEIQR",
}


def add_scenario_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("scenario (defaults in brackets)").add_argument
    add("--population", type=number, default=100_000, metavar="N", help="people (100,000)")
    add("--infected", type=number, metavar="N", help="first cases (0.7%% of the population)")
    add("--removed", type=number, default=0, metavar="N", help="immune at the start (0)")
    add("--days", type=number, default=120, metavar="N", help="days to follow (120)")
    add("--disease", type=str.upper, choices=SHIPPED, default="SIR", help="(SIR)")
    add("--r0", type=number, metavar="R0", help="reproduction number, in place of --beta")
    for rate, meaning in RATES.items():
        add(f"--{rate}", type=number, metavar="RATE", help=meaning)
    repeatable: dict[str, Any] = {"type": number, "action": "append", "default": []}
    lockdown, vaccination = ("START", "END", "REDUCTION"), ("DAY", "FRACTION")
    add("--lockdown", nargs=3, metavar=lockdown, help="such as 5 40 0.7", **repeatable)
    add("--vaccination", nargs=2, metavar=vaccination, help="such as 20 0.5", **repeatable)

    add = parser.add_argument_group("ways to break the ODE's assumptions").add_argument
    add("--period", metavar="SHAPE", help="infectious periods: a gamma shape, or 'fixed'")
    add("--dispersion", type=number, metavar="K", help="superspreading; smaller is stronger")
    add("--network", choices=["lattice", "small-world", "heavy-tailed"], help="who meets whom")
    add("--households", nargs=2, type=number, metavar=("SIZE", "SHARE"), help="such as 4 0.5")


def number(text: str) -> float:
    """A number as typed. A comma is refused, since 1,500 means two things around the world."""
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a number. Use plain digits and a point, such as 100000 or 0.7."
        ) from None


def scenario_from(args: argparse.Namespace) -> "Scenario":
    from sirteach.model.scenario import Scenario

    disease = SHIPPED[args.disease]
    rates: dict[str, Any] = {n: v for n, v in REFERENCE_RATES.items() if n in disease.rates}
    if args.r0 is not None:
        del rates["beta"]
    rates |= {name: getattr(args, name) for name in RATES if getattr(args, name) is not None}
    for name in disease.rates:
        if name not in (*rates, "beta"):
            raise ValueError(f"--disease {disease.name} needs --{name}: the {RATES[name]}.")
    population = _checks.whole("population", args.population, low=1)
    return Scenario(
        population=population,
        infected=max(1, round(0.007 * population)) if args.infected is None else args.infected,
        removed=args.removed,
        days=args.days,
        disease=disease,
        r0=args.r0,
        interventions=[
            *(Lockdown(*each) for each in args.lockdown),
            *(Vaccination(*each) for each in args.vaccination),
        ],
        period=_period(args.period),
        dispersion=args.dispersion,
        network=_network(args.network, population, args.seed),
        households=Households(*args.households) if args.households else None,
        **rates,
    )


def _period(text: str | None) -> FixedPeriod | GammaPeriod | None:
    if text is None:
        return None
    if text.lower() == "fixed":
        return FixedPeriod()
    try:
        return GammaPeriod(number(text))
    except argparse.ArgumentTypeError:
        raise ValueError(f"--period is {text!r}. Pass 'fixed', or a shape such as 4.") from None


def _network(kind: str | None, population: int, seed: int) -> Any:
    if kind is None:
        return None
    from sirteach.model import networks

    if kind == "lattice":
        return networks.lattice(population)
    make = networks.small_world if kind == "small-world" else networks.heavy_tailed
    return make(population, seed=seed)
