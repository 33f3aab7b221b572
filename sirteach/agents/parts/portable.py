"""Let a town be pickled although its timers and reporters are lambdas, which pickle refuses."""

import io
import pickle
from functools import partial
from typing import Any


class Portable:
    """Stands in for a value that holds functions. What comes out of the pickle is the value."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        # cloudpickle gets the code alone. The objects that the code mentions stay with the outer
        # pickle, so that `lambda: town.counts` comes to mean the copy of the town.
        objects: list[Any] = []

        class CodeOnly(cloudpickle.Pickler):
            def persistent_id(self, value: Any) -> int | None:
                kind = value if isinstance(value, type) else type(value)
                if kind.__module__ == "builtins" or kind is partial:
                    return None
                objects.append(value)
                return len(objects) - 1

        code = io.BytesIO()
        CodeOnly(code).dump(self._value)
        return _restore, (code.getvalue(), objects)


class PortableDict(dict[Any, Any]):
    """A dictionary of functions that can be pickled."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Portable(dict(self)).__reduce__()


def _restore(code: bytes, objects: list[Any]) -> Any:
    class Reader(pickle.Unpickler):
        def persistent_load(self, place: int) -> Any:
            return objects[place]

    return Reader(io.BytesIO(code)).load()
