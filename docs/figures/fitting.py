"""Draw the picture of the page on fitting."""

from pathlib import Path

import sirteach as st
from sirteach.plots import style

IMAGES = Path(__file__).resolve().parents[1] / "images"

if __name__ == "__main__":
    figure = style.new_figure(13, 4.4)
    left, right = figure.subplots(1, 2)
    st.fit(st.datasets.boarding_school()).plot(left)
    lockdown = st.Lockdown(start=30, end=200, reduction=0.4)
    town = st.Scenario(
        population=20_000, infected=20, beta=0.3, gamma=0.1, days=70, interventions=[lockdown]
    )
    counts = st.simulate(town, seed=1).to_frame()[["I"]].rename(columns={"I": "active"})
    st.fit(counts, population=20_000, change_points=[30]).plot(right, forecast=30)
    figure.savefig(IMAGES / "fitting.png", dpi=80)
