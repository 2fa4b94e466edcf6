"""A result as one HTML file that needs no network."""

import base64
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from warnings import catch_warnings, filterwarnings

import jinja2

from ...common.keys import flatten
from .parts import Section, Summary

_DOTS_PER_INCH = 140
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def report_html(
    summary: Summary, warnings: Sequence[str], sections: Sequence[Section], run: Mapping[str, Any]
) -> str:
    """The whole report. `run` is what is needed to repeat it: design, seed and versions."""
    return _TEMPLATES.get_template("report.html").render(
        summary=summary,
        warnings=warnings,
        sections=[(section, _picture(section)) for section in sections],
        run=[(key, value) for key, value in flatten(run) if value is not None],
    )


def summary_html(summary: Summary, warnings: Sequence[str]) -> str:
    """The opening of the report alone, for a notebook."""
    return _TEMPLATES.get_template("notebook.html").render(summary=summary, warnings=warnings)


def _picture(section: Section) -> str | None:
    """A section's plot as base64 PNG, whose size does not grow with the number of points."""
    if section.draw is None:
        return None
    from matplotlib.figure import Figure

    from .style import WIDTH_INCHES, house_style

    png = io.BytesIO()
    with house_style(), catch_warnings():
        filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure = Figure(figsize=(WIDTH_INCHES, section.height), layout="constrained")
        section.draw(figure)
        figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return base64.b64encode(png.getvalue()).decode()
