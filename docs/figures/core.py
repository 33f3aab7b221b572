"""Draw the pictures of the README and of the pages on agents, diseases and towns."""

from pathlib import Path

import sirteach as st
from sirteach.plots import style

IMAGES = Path(__file__).resolve().parents[1] / "images"
REFERENCE = st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)


def lived(scenario: st.Scenario, seed: int) -> st.FastTown:
    town = st.FastTown(scenario, rng=seed)
    town.run()
    return town


def individuals() -> None:
    figure = style.new_figure(16, 4.6)
    left, middle, right = figure.subplots(1, 3)
    grid = REFERENCE.replace(infected=6, network=st.networks.lattice(100_000))
    st.plots.town_map(lived(grid, 1), day=100, ax=left)
    village = st.Scenario(population=60, infected=2, r0=2.5, gamma=0.2, days=80)
    st.plots.transmission_tree(lived(village, 1), ax=middle)
    uneven = REFERENCE.replace(r0=2.5, gamma=0.2, dispersion=0.2)
    st.plots.secondary_cases(lived(uneven, 1), ax=right, until=0)
    figure.savefig(IMAGES / "individuals.png", dpi=80)


def sidarthe() -> st.Disease:
    """The one that the page on diseases defines."""
    page = (IMAGES.parent / "diseases.md").read_text(encoding="utf-8")
    names = {"st": st}
    exec(page[page.index("moves = {") : page.index("italy = ")], names)
    return names["sidarthe"]


if __name__ == "__main__":
    st.compare(REFERENCE, runs=100, seed=1).plot().savefig(IMAGES / "compare.png")
    study = st.convergence(REFERENCE, runs=200, seed=1)
    print(study)
    study.plot().figure.savefig(IMAGES / "convergence.png", dpi=80)
    st.SEIQR.diagram().figure.savefig(IMAGES / "seiqr.png", dpi=80)
    sidarthe().diagram().figure.savefig(IMAGES / "sidarthe.png", dpi=80)
    individuals()
