import pytest

from sirteach.widgets.parts import lifetime


@pytest.fixture(autouse=True)
def close_panels():
    yield
    for panel in list(lifetime._open):
        panel.close()
