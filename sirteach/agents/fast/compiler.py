"""Run the event loop in plain Python, or compiled by numba once that is worth the wait."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from sirteach.agents.fast import event_loop
from sirteach.agents.fast.event_loop import Place

SECONDS_BEFORE_COMPILING, SECONDS_BEFORE_ADVICE = 0.3, 2
SHORT = 2_000  # an array up to this long is read more quickly as a list
ADVICE = (
    "sirteach is running this town in plain Python. With numba installed it gives the same runs "
    "about 30 times as fast: pip install numba"
)


class Runner:
    """Loading numba takes about a second, and compiling several more, but only the first time ever.

    So a process begins in plain Python, and changes over in mid-run if there is much to do.
    """

    def __init__(self) -> None:
        self.compiled: Callable[..., Any] | None = None
        self.has_tried = self.has_advised = False
        self._seconds = 0.0

    def __call__(self, *arguments: Any) -> Place:
        if not self.has_tried and self._seconds >= SECONDS_BEFORE_COMPILING:
            self.compiled, self.has_tried = _compile(arguments), True
        if self.compiled is not None:
            return Place._make(self.compiled(*arguments))
        began = time.perf_counter()
        place = _run_plain(arguments)
        self._seconds += time.perf_counter() - began
        if self._seconds > SECONDS_BEFORE_ADVICE and self.has_tried and not self.has_advised:
            self.has_advised = True
            if sys.platform != "emscripten":  # there is no numba for a browser
                print(ADVICE, file=sys.stderr)
        return place


def _compile(arguments: tuple[Any, ...]) -> Callable[..., Any] | None:
    try:
        import numba
        from numba.extending import register_jitable
    except ImportError:
        return None
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return None
    for helper in event_loop.HELPERS:
        register_jitable(_nrt=False, error_model="numpy", forceinline=True)(helper)
    _define_fetch(numba)
    # The loop makes no arrays, so numba need not count references to them (its "nrt").
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "nogil": True}
    kinds = [tuple(map(numba.typeof, arguments))]
    for cache in (True, False):  # there may be nowhere to write the cache, or it may be damaged
        try:
            return numba.njit(kinds, cache=cache, **options)(event_loop.run_events)
        except Exception as error:
            fault = type(error).__name__
    warnings.warn(
        f"numba {numba.__version__} could not compile the town ({fault}), so it runs in plain "
        "Python. The results are the same. Try: pip install --upgrade numba",
        stacklevel=2,
    )
    return None


def _define_fetch(numba: Any) -> None:
    """Make `event_loop._fetch` the processor's prefetch, which Python has no word for."""
    from llvmlite import ir

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        address = builder.bitcast(
            builder.gep(array.data, [arguments[1]]), ir.IntType(8).as_pointer()
        )
        whole = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, whole, whole, whole])
        prefetch = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(prefetch, [address, whole(1), whole(3), whole(1)])  # to write, keep near, data
        return context.get_dummy_value()

    fetch = numba.extending.intrinsic(lambda _, array, seat: (numba.void(array, seat), emit))
    overload = numba.extending.overload(
        event_loop._fetch, jit_options={"forceinline": True}, strict=False
    )
    overload(lambda members, seat: lambda members, seat: fetch(members, seat))


def _run_plain(arguments: tuple[Any, ...]) -> Place:
    """Reading one number from a NumPy array is slow, so the loop gets lists and memoryviews."""
    copies: list[tuple[Any, list[Any]]] = []

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return type(value)(*map(plain, value))
        if not isinstance(value, np.ndarray):
            return value
        if len(value) > SHORT:
            return value.data
        copies.append((value, value.tolist()))
        return copies[-1][1]

    place = Place._make(event_loop.run_events(*map(plain, arguments)))
    for array, changed in copies:
        if array.flags.writeable:
            array[:] = changed
    return place


run_events = Runner()
