"""What every command returns.

A study's `result.py` has a frozen subclass of `Result`, whose fields are named as its JSON keys.
All else that its tables, plots and report need is one record, which `details(result)` gives. The
`report.py` beside it has `summary(result)` and `sections(result)`, and is loaded when needed. A
summary that would wait for matplotlib there stands in `summary.py`.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, is_dataclass
from importlib import import_module
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from ..common.errors import InputError, suggests_keywords, unknown
from .output import csv_bytes, write_folder
from .reports.parts import Section, Summary
from .reports.terminal import printable, summary_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from ..recordings.recording import Recording
    from .design import Design

FORMAT = 1


Details = TypeVar("Details")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(Generic[Details]):
    """Figures, tables and plots, with the design and seed that gave them.

    Attributes
    ----------
    design : Design
        The design that was run.
    seed : int
        The seed of its noise and mismatch.
    warnings : tuple of str
        What was assumed or is doubtful. Nothing is printed, so read them.
    ngspice : str or None
        The version of ngspice behind the figures, if any came from it.
    """

    design: "Design"
    seed: int = 0
    warnings: tuple[str, ...] = ()
    ngspice: str | None = None
    _details: Details = None  # pyright: ignore[reportAssignmentType]

    def _figures(self) -> Mapping[str, Any]:
        """The command's own JSON keys: by default, the fields that its result adds."""
        common = {field.name for field in fields(Result)}
        return {f.name: getattr(self, f.name) for f in fields(self) if f.name not in common}

    def _tables(self) -> Mapping[str, Any]:
        """The tables by name, the main one first, as anything that `pandas.DataFrame` takes."""
        return {}

    def _files(self) -> Mapping[str, bytes]:
        """Any other files to save."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints and ``result.json`` holds.

        Returns
        -------
        dict
            The figures in SI units, then the warnings, the design, the seed and the versions.

        Examples
        --------
        >>> afe.measure("adc").to_dict()["bits"]
        9
        """
        figures = {"format": FORMAT, **self._figures(), "warnings": self.warnings}
        return _jsonable(figures | self._provenance())

    @suggests_keywords
    def to_pandas(self, table: str | None = None) -> "pd.DataFrame":
        """One of the result's tables.

        Parameters
        ----------
        table : str, optional
            Its name, as in the CSV files of `save`. By default, the main one.

        Returns
        -------
        pandas.DataFrame
            A copy of the table. A result without tables gives its figures as one row.

        Examples
        --------
        >>> len(afe.measure("adc").to_pandas("codes"))
        512
        """
        import pandas as pd

        tables = self._tables()
        if table is None and not tables:
            return pd.json_normalize(_jsonable(self._figures()))
        if table is not None and table not in tables:
            raise unknown("table", table, tables)
        return pd.DataFrame(tables[table or next(iter(tables))]).copy()

    @suggests_keywords
    def plot(self, heading: str | None = None) -> "Figure":
        """Draw one of the report's plots.

        Parameters
        ----------
        heading : str, optional
            A part of its heading in the report. By default, the first plot.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> afe.measure("adc").plot().savefig("adc.png")
        """
        import matplotlib.pyplot as plt

        from .reports.style import WIDTH_INCHES, house_style

        drawn = [section for section in _sections(self) if section.draw]
        for section in drawn:
            if section.draw and (heading or "").lower() in section.heading.lower():
                # The first figure sets a notebook's backend up, which leaving the style would undo.
                figure = plt.figure(figsize=(WIDTH_INCHES, section.height), layout="constrained")
                with house_style():
                    section.draw(figure)
                return figure
        if not drawn:
            raise InputError("This result has nothing to plot.")
        raise unknown("plot", heading or "", [section.heading for section in drawn])

    @suggests_keywords
    def save(self, folder: str | PathLike[str]) -> Path:
        """Write ``result.json``, ``report.html`` and the tables, as ``--out`` does.

        Parameters
        ----------
        folder : str or path
            It is made if need be. An earlier run's files are replaced, but no others.

        Returns
        -------
        pathlib.Path
            The folder.

        Examples
        --------
        >>> (afe.measure("adc").save("adc") / "report.html").is_file()
        True
        """
        from .reports.page import report_html

        report = report_html(summary(self), self.warnings, _sections(self), self._provenance())
        files = {f"{name}.csv": csv_bytes(table) for name, table in self._tables().items()}
        files |= self._files()
        files["report.html"] = report.encode(errors="replace")
        files["result.json"] = json.dumps(self.to_dict(), indent=2).encode()
        write_folder(Path(folder), files)
        return Path(folder)

    def _provenance(self) -> dict[str, Any]:
        from importlib import metadata

        versions = {name: metadata.version(name) for name in ("nanoafe", "numpy", "PySpice")}
        return {
            "design": self.design.model_dump(mode="json"),
            "seed": self.seed,
            "versions": versions | {"ngspice": self.ngspice},
        }

    def __repr__(self) -> str:
        warnings = [f"warning: {printable(warning)}" for warning in self.warnings]
        return "\n".join([summary_text(summary(self)), *warnings])

    def _repr_html_(self) -> str:
        from .reports.page import summary_html

        return summary_html(summary(self), self.warnings)


def details(result: Result[Details]) -> Details:
    """What a result keeps for its tables, plots and report. It is no part of the public surface."""
    return result._details


def summary(result: Result[Any]) -> Summary:
    """The verdict and the headline figures."""
    package = _package_of(result)
    name = "summary" if find_spec(f"{package}.summary") else "report"
    return import_module(f"{package}.{name}").summary(result)


def _sections(result: Result[Any]) -> list[Section]:
    return import_module(f"{_package_of(result)}.report").sections(result)


def _package_of(result: Result[Any]) -> str:
    return type(result).__module__.rpartition(".")[0]


def recording_keys(recording: "Recording", duration_s: float) -> dict[str, Any]:
    """What every command's JSON says of a recording, of which results cover `duration_s`."""
    return {
        "fs_hz": recording.fs_hz,
        "duration_s": duration_s,
        "channel": recording.channel,
        "unit": recording.unit,
    }


def span_keys(recording: "Recording", start_s: float, duration_s: float) -> dict[str, Any]:
    """The same with its name and the span's start, for the commands that run the loop."""
    return {"name": recording.name, "start_s": start_s, **recording_keys(recording, duration_s)}


def _jsonable(value: Any) -> Any:
    """Plain lists, dicts and numbers, with null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    if isinstance(value, Mapping):
        return {str(key): _jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
