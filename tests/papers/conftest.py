import functools

import pytest

import sirteach as st


@pytest.fixture(scope="module", autouse=True)
def no_counts_on_this_computer(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SIRTEACH_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("SIRTEACH_DATA", raising=False)
        yield


@pytest.fixture(scope="session")
def offline():
    return functools.cache(lambda name: st.papers.reproduce(name, download=False))


@pytest.fixture(scope="session")
def with_counts(shared):
    return functools.cache(lambda name: st.papers.reproduce(name, shared / "data", download=False))
