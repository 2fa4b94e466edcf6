"""What every command does: check the keys and the folder, run the study, print and save."""

import json
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import nanoafe
from nanoafe.analysis.reports.terminal import printable, summary_text
from nanoafe.common.errors import InputError
from nanoafe.common.keys import KeysRead

if TYPE_CHECKING:
    from nanoafe.analysis.design import Design


class Call:
    """One use of a command. Each option in `keywords` goes to the study under its own name."""

    def __init__(self, given: dict[str, Any], more_axes: list[str]) -> None:
        self.keywords, self.more_axes = dict(given), more_axes
        self.out: Path | None = self.keywords.pop("out", None)
        self.as_json: bool = self.keywords.pop("as_json", False)
        self.changes = assignments("--set", self.keywords.pop("sets", None))

    @cached_property
    def design(self) -> "Design":
        """That of `--design`, as `--set` changes it."""
        return _load(self.keywords["design"] or "default").set(self.changes)

    def run(
        self, study: str, reads: KeysRead | None = None, files: Sequence[str] = (), **keywords: Any
    ) -> Any:
        """Compute a study's result, then print and save it."""
        result = self.compute(study, reads, files, **keywords)
        self.finish(result)
        return result

    def compute(
        self, study: str, reads: KeysRead | None = None, files: Sequence[str] = (), **keywords: Any
    ) -> Any:
        """Call the function of this name, with `keywords` in place of the options as typed.

        A study that `reads` keys is given the design. It may save `files` beside its report.
        """
        from nanoafe.analysis.output import check_folder

        if self.out is not None:
            check_folder(self.out, ("result.json", "report.html", *files))
        if reads is not None:
            reads.check(self.changes)
            keywords["design"] = self.design
        return getattr(nanoafe, study)(**self.keywords | keywords)

    def finish(self, result: Any) -> None:
        """Print a result, then save it, so that a failure to write does not lose the figures."""
        from nanoafe.analysis.result import summary

        for warning in result.warnings:
            print(f"warning: {printable(warning)}", file=sys.stderr)
        if self.as_json:
            print(json.dumps(result.to_dict(), indent=2))
        else:
            print(summary_text(summary(result)))
        if self.out is not None:
            result.save(self.out)
            print(f"Report: {printable(str(self.out / 'report.html'))}", file=sys.stderr)

    def run_over(self, study: str, axes: list[str], files: Sequence[str], **keywords: Any) -> Any:
        """Run a study that takes axes and specs, and that applies and checks `--set` itself."""
        over = assignments("--over", axes, once=True)
        source = self.keywords["design"]
        try:
            return self.run(
                study,
                files=files,
                design=_load(source) if source else None,
                over=over,
                fixed=self.changes,
                minimum=assignments("--min", self.keywords["minimum"]),
                maximum=assignments("--max", self.keywords["maximum"]),
                **keywords,
            )
        except KeyboardInterrupt:
            print(
                "Interrupted. Run it again to go on from the points in the cache.", file=sys.stderr
            )
            raise


def _load(source: str) -> "Design":
    from nanoafe.analysis.design import Design

    return Design.load(source)


def assignments(option: str, texts: list[str] | None, once: bool = False) -> dict[str, str]:
    """The keys and values of a repeated `KEY=VALUE` option."""
    pairs = {}
    for text in texts or []:
        key, equals, value = text.partition("=")
        if not equals or not key.strip() or not value.strip():
            raise InputError(f"{option} takes KEY=VALUE, not {text!r}.")
        if once and key.strip() in pairs:
            raise InputError(
                f"{option} names the same key twice. Give all of {key.strip()} at once."
            )
        pairs[key.strip()] = value.strip()
    return pairs
