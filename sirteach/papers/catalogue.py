"""Which papers there are."""

from typing import NamedTuple


class Paper(NamedTuple):
    """What a study is about, and how to cite it."""

    topic: str
    citation: str


PAPERS = {
    "town": Paper(
        "Euler's method in a town of 100,000",
        "Sharma, Sharma, Kumar and Mukhopadhyay (2023). The mathematical model of contagious "
        "disease. doi 10.48047/ecb/2023.12.si10.00459",
    ),
    "odisha": Paper(
        "A forecast of Odisha's second wave, and a flattened curve",
        "Kapoor and Jana (2022). Numerical forecasting of Covid-19 epidemic in Odisha using "
        "S.I.R model: a case study. doi 10.13052/jgeu0975-1416.1023",
    ),
    "sambalpur": Paper(
        "A recurrence for Sambalpur's cases in June 2021",
        "Kapoor and Naik (2021). Using SIR model and recurrence formula to predict the spread of "
        "COVID-19 in Sambalpur: a mathematical study. doi 10.13052/jgeu0975-1416.928",
    ),
    "india": Paper(
        "Beta and gamma through India's lockdowns of 2020",
        "Bagal, Rath, Barua and Patnaik (2020). Estimating the parameters of SIR model of "
        "COVID-19 cases in India during lock down periods. Preprint",
    ),
    "west_bengal": Paper(
        "West Bengal with and without a lockdown",
        "Saxena. Epidemiology report on SARS-COV-2 West Bengal, India",
    ),
}
