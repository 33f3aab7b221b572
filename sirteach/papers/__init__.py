"""Five published SIR studies, recomputed and compared with the numbers that they print.

>>> reproduce("town").tables["table3"].counts
{'matches': 362, 'misprint': 1}
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sirteach import _checks
from sirteach.papers.catalogue import PAPERS

if TYPE_CHECKING:
    from sirteach.papers.report import Reproduction

__all__ = ["names", "reproduce"]


def names() -> list[str]:
    """The names that `reproduce` takes."""
    return list(PAPERS)


def reproduce(
    name: str, folder: str | Path | None = None, *, download: bool = True
) -> "Reproduction":
    """Recompute one paper's tables and figures, and judge each printed number.

    `name` is "town", "odisha", "sambalpur", "india" or "west_bengal". Parts of "odisha", "india"
    and "west_bengal" use case counts, which come from `folder` or a `download` as in
    `st.datasets.jhu`. Without the counts those parts say so, and the rest still runs.
    """
    from sirteach.papers.sources import Sources

    if isinstance(name, str):
        name = name.strip().lower().replace("-", "_").replace(" ", "_")
    name = _checks.choice("The paper", name, PAPERS)
    module = import_module(f"{__name__}.studies.{name}")
    result: Reproduction = module.reproduce(Sources(folder, download))
    return result
