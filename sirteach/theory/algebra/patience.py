"""Stop sympy after a few seconds. It needs no thread or signal, so it works in a browser too."""

import inspect
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

from sirteach.theory.conditions import NotApplicable

SECONDS = 5


class _OutOfTime(BaseException):
    """It is no Exception, or sympy would catch it and try another way."""


@contextmanager
def within_a_few_seconds() -> Iterator[None]:
    """Python tells a profiler of every call, which is a chance to look at the clock."""
    deadline = time.monotonic() + SECONDS

    def look_at_the_clock(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and time.monotonic() > deadline:
            code = frame.f_code  # an error raised while a generator is tidied away would be lost
            if "sympy" in code.co_filename and not code.co_flags & inspect.CO_GENERATOR:
                raise _OutOfTime

    is_free = sys.getprofile() is None  # a user's own profiler is left alone
    try:
        if is_free:
            sys.setprofile(look_at_the_clock)
        yield
    except _OutOfTime:
        raise NotApplicable(f"sympy did not finish within {SECONDS} seconds.") from None
    finally:
        if is_free:
            sys.setprofile(None)
