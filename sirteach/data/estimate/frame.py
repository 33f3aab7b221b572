"""The DataFrame that `r_t_from_incidence` returns."""

from typing import Any

import pandas as pd
from pandas.plotting import PlotAccessor


class _Plot(PlotAccessor):
    def __call__(self, *values: Any, **options: Any) -> Any:
        """Draw R_t with its band and a line at 1. With more than `ax`, this is pandas' plot."""
        ax = values[0] if values else options.get("ax")
        for_pandas = isinstance(ax, str) or options.keys() - {"ax"}
        if for_pandas or list(self._parent) != ["r", "low", "high"]:
            return super().__call__(*values, **options)
        from sirteach.data.estimate.figure import plot_r_t

        return plot_r_t(self._parent, ax)


class RtFrame(pd.DataFrame):
    """An ordinary DataFrame of r, low and high, except that `.plot()` draws them as a band."""

    @property
    def _constructor(self) -> type["RtFrame"]:
        return RtFrame

    @property
    def plot(self) -> _Plot:
        return _Plot(self)
