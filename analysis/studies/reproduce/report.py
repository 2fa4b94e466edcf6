"""What a reproduction says about itself."""

from dataclasses import replace
from functools import partial

from ...reports.parts import Section, Summary
from ...result import details
from .result import ReproduceResult
from .tables import body, opening


def summary(result: ReproduceResult) -> Summary:
    """The share that holds, of each kind and each paper."""
    return opening(details(result))


def sections(result: ReproduceResult) -> list[Section]:
    """The tables without their Markdown, under a plot of the verdicts."""
    from .plots import draw_tally

    groups = details(result).by_authors()
    rules, *rest = (replace(s, text=s.text.replace("`", "")) for s in body(details(result)))
    draw = partial(draw_tally, papers=groups)
    return [replace(rules, draw=draw, height=1.3 + 0.3 * len(groups)), *rest]
