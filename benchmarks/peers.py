"""The reference town in other packages. Each function returns the infectious on each day."""

import math

import mesa
import numpy as np

import sirteach as st

TOWN = st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)


def epiworld(seed: int) -> np.ndarray:
    from epiworldpy.epimodels import ModelSIRCONN

    model = ModelSIRCONN(
        name="sir",
        n=TOWN.population,
        prevalence=TOWN.infected / TOWN.population,
        contact_rate=2.0,
        transmission_rate=TOWN.beta / 2.0,
        recovery_rate=TOWN.gamma,
    )
    model.verbose_off()
    model.run(TOWN.days, seed)
    history = model.get_db().get_hist_total()
    states = history["states"]
    names = np.asarray(states["values"])[states["indexes"]]
    return np.asarray(history["counts"])[names == "Infected"]


def starsim(seed: int) -> np.ndarray:
    import starsim as ss

    disease = ss.SIR(
        beta=ss.perday(TOWN.beta / 10),
        init_prev=TOWN.infected / TOWN.population,
        dur_inf=ss.expon(scale=ss.days(1 / TOWN.gamma)),
        p_death=0,
    )
    sim = ss.Sim(
        n_agents=TOWN.population,
        diseases=disease,
        networks=ss.RandomNet(n_contacts=10),
        dt=ss.days(1),
        start=ss.days(0),
        stop=ss.days(TOWN.days),
        rand_seed=seed,
        verbose=0,
    )
    return np.asarray(sim.run().results.sir.n_infected)


def rebop(seed: int) -> np.ndarray:
    import rebop

    model = rebop.Gillespie()
    model.add_reaction(TOWN.beta / TOWN.population, ["S", "I"], ["I", "I"])
    model.add_reaction(TOWN.gamma, ["I"], ["R"])
    return np.asarray(model.run(TOWN.start, tmax=TOWN.days, nb_steps=TOWN.days, rng=seed)["I"])


class TextbookPerson(mesa.Agent):
    state = "S"

    def step(self) -> None:
        town = self.model
        if self.state == "I":
            if self.random.random() < TOWN.beta:
                other = self.random.choice(town.people)
                if other.state == "S":
                    other.state = "I"
                    town.infectious += 1
            if self.random.random() < 1 - math.exp(-TOWN.gamma):
                self.state = "R"
                town.infectious -= 1


def textbook_mesa(seed: int) -> np.ndarray:
    """Every agent is stepped each day with `shuffle_do`. It keeps a count, so it never scans."""
    town = mesa.Model(rng=seed)
    town.people = [TextbookPerson(town) for _ in range(TOWN.population)]
    for person in town.people[: TOWN.infected]:
        person.state = "I"
    town.infectious = TOWN.infected
    curve = [town.infectious]
    for _ in range(TOWN.days):
        town.agents.shuffle_do("step")
        curve.append(town.infectious)
    return np.array(curve)
