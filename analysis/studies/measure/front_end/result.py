"""What `measure front_end` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .....analog.front_end.figures import Curves, FrontEndFigures
from ....result import Result, details
from ..transistors import transistor_tables


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FrontEndDatasheet(Result[Curves], FrontEndFigures):
    """The figures of `FrontEnd.measure`, with the tables ``figures``, ``standard`` and ``codes``.

    Examples
    --------
    >>> sheet = afe.measure("front_end")
    >>> round(sheet.gain_db), len(sheet.to_pandas("standard"))
    (35, 9)
    """

    def _tables(self) -> Mapping[str, Any]:
        figures = {k: v for k, v in self._figures().items() if not isinstance(v, tuple)}
        tables: dict[str, Any] = {"figures": [figures], "standard": list(self.standard)}
        if converted := details(self).codes:
            tables["codes"] = {"code": converted.codes.codes}
        return tables | transistor_tables(self.transistors)
