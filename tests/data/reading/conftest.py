import re
import warnings

import pytest

import sirteach as st
from sirteach.data.quirks import DataWarning

MOST_QUESTIONS = 3


@pytest.fixture
def read(tmp_path):
    """Read a file, a DataFrame, or a small table written on one line with | between its rows."""

    def read(source, **options):
        if isinstance(source, str):
            (tmp_path / "file.csv").write_text(source.replace("|", "\n"), encoding="utf-8")
            source = tmp_path / "file.csv"
        return st.read_cases(source, **options)

    return read


def advised(message, options):
    """The arguments that a user would try next, a set for each thing that the message offers."""
    named = re.findall(r"(\w+)=(?:'([^']*)'|\"([^\"]*)\")", message)
    offers = [options | {name: one or other} for name, one, other in named]
    for name in re.findall(r"[Ll]eave out (\w+)=", message):
        offers.append({key: value for key, value in options.items() if key != name})
    wrong = [name for name, value in options.items() if repr(value) in message]
    for choices in re.findall(r"Did you mean '([^']*)'|Choose from: (\w+)", message):
        offers += [options | {name: "".join(choices)} for name in wrong[:1]]
    return [offer for offer in offers if offer != options]


@pytest.fixture
def refused(read):
    """Check that a reading is refused, and that each piece of the advice leads to a reading.

    Advice to change the file itself is followed by reading the text `mended`.
    """

    def attempt(source, options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)
            try:
                read(source, **options)
            except ValueError as error:
                return str(error)
        return None

    def leads_to_a_reading(source, options, asked):
        message = attempt(source, options)
        if message is None or message in asked or len(asked) == MOST_QUESTIONS:
            return message is None
        offers = advised(message, options)
        return any(leads_to_a_reading(source, offer, [*asked, message]) for offer in offers)

    def refused(source, pattern, mended=None, **options):
        message = attempt(source, options)
        assert re.search(pattern, message or "It was read."), message
        offers = advised(message, options)
        assert offers or mended, f"There is no advice in: {message}"
        for offer in offers:
            assert leads_to_a_reading(source, offer, [message]), f"{offer} fails after: {message}"
        if mended:
            assert leads_to_a_reading(mended, options, [message])

    return refused
