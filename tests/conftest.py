from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import sirteach as st

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Third-party tables and case counts, which are kept beside the checkout and not in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party data in ../shared is not here")
    return folder


@pytest.fixture(scope="session")
def reference():
    """The reference town."""
    return st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)
