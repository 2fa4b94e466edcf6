"""The commands that a control block may give ngspice, and the steps that stand for each line.

ngspice's control language can start programs and write anywhere, so only listed commands pass, and
only without the signs that would make its shell do more. No step names a file but `WRITTEN`.
"""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..statements import Statement
from ..syntax import ANALYSES, in_ascii

WRITTEN = "nanoafe.out"  # the worker gives it the name that the deck asked for
RUNS = ("run", "resume", *(keyword[1:] for keyword in ANALYSES))
LOOPS = ("while", "dowhile", "repeat", "foreach")
SETS = ("set", "setcs", "unset", "option", "options")
_FLOW = (*LOOPS, "if", "else", "end", "break", "continue", "label", "goto")
_CHANGE_PLOTS = ("setplot", "destroy", "linearize", "cutout", "fft", "psd", "spec")
CHANGES = (
    *("alter", "altermod", "alterparam", "reset", "save", "esave", "stop", "delete", "optran"),
    *("setseed", "unlet", "compose", "reshape", "transpose", "cross", "setscale", "settype"),
    *("define", "undefine", "strcmp", "shift", "remzerovec"),
)
_LIST = (
    *("display", "edisplay", "listing", "show", "showmod", "rusage", "status", "where", "version"),
    *("inventory", "sysinfo", "eprint", "eprvcd", "diff"),
)
_PLOT = ("plot", "asciiplot")
_PLOT_TO_FILE = ("gnuplot", "hardcopy")
_WRITE = ("write", "wrdata", "wrs2p", "wrnodev")
_PRINTING = ("print", "echo", "meas", "fourier", *_LIST)
_NO_REDIRECTION = ("if", "while", "dowhile", "stop", "define")  # here < and > compare
_OWN_KINDS = ("let", "meas", "print", "echo", "fourier", "quit")
_ALLOWED = frozenset(
    (*RUNS, *SETS, *_FLOW, *_CHANGE_PLOTS, *CHANGES, *_LIST, *_PLOT, *_PLOT_TO_FILE, *_WRITE)
) | {*_OWN_KINDS, "remcirc"}
_ALIASES = {
    **dict.fromkeys(("endif", "endwhile", "enddowhile", "endrepeat", "endforeach"), "end"),
    **{"begin": "if 1", "exit": "quit", "acct": "rusage all", "mc_source": "reset"},
    **{"pre_set": "set"},
}
# Any other command is skipped, but values could depend on these.
_REFUSED = {
    "source": "it runs another file. Bring that file in with .include",
    "circbyline": "it builds another circuit. Write that circuit as a deck",
    "alias": "it could stand for any command. Write the command out",
    "step": "it leaves an analysis unfinished",
    **dict.fromkeys(
        ("load", "snload", "fopen", "fread"), "it reads a file, which may hold commands"
    ),
    **dict.fromkeys(("strstr", "strslice"), "it could put a forbidden command together"),
}
# These start programs, name files or would change the worker. They become ordinary variables.
_SPECIAL = (
    r"(unixcom|editor|rawfile|measoutfile|sourcepath|spicepath|remote_shell|rhost|rprogram|lpr\w+"
    r"|controlswait|addcontrol|interactive|(?:ng|cp)?debug|echo|moremode|noclobber|nosighandling"
    r"|num_threads|nopadding)\b"
)
_STYLE = re.compile(
    r"""\s(?:[xy](?:limit|indices)\s+[^\s,]+[\s,]+\S+|[xy](?:label|delta|compress)\s+TEXT"""
    r"|title\s+TEXT|[xy]log|loglog|linear|(?:lin|point|comb|retrace)plot|smith(?:grid)?|polar"
    r"|nogrid|lingrid|nointerp|samep|digitop)(?!\S)".replace("TEXT", r"""(?:'[^']*'|"[^"]*"|\S+)""")
)
_VERSUS = re.compile(r"\svs\s+((?:\([^()]*\)|\s*[-+*/^]\s*|\S)+)")
_QUOTED = re.compile(r""""[^"]*"|'[^']*'?""")
_REDIRECTION = re.compile(r'(>>?)(?!=)&?\s*("[^"]*"|[^\s<>]+)')
_FILE_NAME = re.compile(r"""\s*("[^"]*"|'[^']*'|\S*)(.*)""")
_ECHOED = re.compile(r'echo "?\s*([A-Za-z_][\w.()]*)\s*=\s*\$\S+?\s*"?')
_MAX_LETTERS = 1000  # the shared library cuts a longer command short

Kind = Literal[
    "other", "analysis", "plots", "let", "meas", "print", "echo", "fourier", "quit",
    "axis", "plot", "table", "file",
]  # fmt: skip


@dataclass(frozen=True)
class Step:
    """One command, and what is read after it. ngspice fills in any variables of the `label`."""

    command: str
    kind: Kind = "other"
    label: str = ""  # a vector's name, or a file's
    quote: str = ""  # the designer's line, for messages


class Skipped(Exception):
    """The line is not run, and no value depends on it."""


def as_command(line: Statement) -> Statement:
    """A line with its command word in lower case, and spelt out if it is an alias."""
    text = in_ascii(line.text)
    word, _, rest = text.partition(" ")
    if rest.lstrip().startswith("=") and word.lower() not in _ALLOWED:
        return line.rewritten(f"let {text}")
    return line.rewritten(f"{_ALIASES.get(word.lower(), word.lower())} {rest.strip()}".strip())


def steps_of(line: Statement) -> list[Step]:
    """What runs in place of a command. It is `Skipped`, or an error, if it may not run."""
    _check(line)
    word, quote = line.keyword, line.text[:60]
    text, redirection = (line.text, None) if word in _NO_REDIRECTION else _unredirected(line)
    if word in _WRITE:
        name, text = _split_file(text)
        appends = "$?appendwrite" if word in ("write", "wrdata") else "0"
        written = Step(f"{word} {WRITTEN} {text}", "file", f"{appends} {_bare(line, name)}", quote)
        is_plotted = word in ("write", "wrdata") and not re.search(r"^$|\ball\b", text.lower())
        return [written, *(plot_steps(text, quote) if is_plotted else ())]
    if word in (*_PLOT, *_PLOT_TO_FILE):
        return plot_steps(text.partition(" ")[2] if word in _PLOT else _split_file(text)[1], quote)
    steps = _plain_steps(word, _as_ngspice_reads(text), quote)
    if redirection is None:
        is_only_text = word in _LIST or (word == "echo" and steps[0].kind != "echo")
        return [] if is_only_text else steps
    appends, name = redirection
    label = f"{int(appends)} {_bare(line, name)}"
    to_file = Step(f"{steps[0].command} > {WRITTEN}", "file", label, quote)
    return [*steps, to_file] if word in ("print", "meas", "fourier") else [to_file]


def plot_steps(vectors: str, quote: str) -> list[Step]:
    """Have ngspice write what it would draw, each part after the `vs` vector that it runs along."""
    parts = _VERSUS.split(_STYLE.sub("", f" {_as_ngspice_reads(vectors)}"))
    steps = []
    for drawn, along in zip(parts[::2], [*parts[1::2], ""], strict=True):
        if drawn.strip():
            steps += [Step(f"write {WRITTEN} {along}", "axis", quote=quote)] if along else []
            steps.append(Step(f"write {WRITTEN} {drawn.strip()}", "plot", quote=quote))
    return steps


def _plain_steps(word: str, text: str, quote: str) -> list[Step]:
    words = text.replace("=", " = ").split()
    if word in RUNS:
        return [Step(text, "analysis", quote=quote)]
    if word == "let" and words[2:3] == ["="] and "[" not in words[1]:
        return [Step(text, "let", words[1], quote)]
    if word == "meas" and words[2:]:
        return [Step(text, "meas", words[2], quote)]
    if word == "print":
        table = Step(f"write {WRITTEN} {re.sub('^print( col| line)?', '', text)}", "table")
        return [Step(text, "print", quote=quote), table]
    if word == "echo" and (echoed := _ECHOED.fullmatch(text)):
        return [Step(text, "echo", echoed[1].lower(), quote)]
    if word == "fourier":
        return [Step(text, "fourier", quote=quote)]
    if word in ("quit", "remcirc"):  # the worker needs both ngspice and the circuit again
        return [Step("", "quit" if word == "quit" else "other")]
    is_change = word in _CHANGE_PLOTS or re.match(r"set\w* curplot\b", text)
    return [Step(text, "plots" if is_change else "other", quote=quote)]


def _check(line: Statement) -> None:
    word, text = line.keyword.removeprefix("pre_"), line.text
    if word in _REFUSED:
        raise _refusal(line, _REFUSED[word])
    if re.search(r"""[$`{'"\\]""", word) and not re.match(r"[\w.]+\(", word):
        raise _refusal(line, "its command is not a plain word, so it could be any. Write it out")
    if line.keyword not in _ALLOWED:
        if os.path.isfile(Path(line.file).parent / word):  # noqa: PTH113 (it never raises)
            raise _refusal(line, _REFUSED["source"])
        raise Skipped
    if "`" in text or "$shellstatus" in text.lower():
        raise _unsafe(line, "it takes a value from another program")
    if ";" in text and word != "echo":
        raise _unsafe(line, "a ; could begin another command")
    if len(text) > _MAX_LETTERS:
        raise _unsafe(line, f"it is longer than the {_MAX_LETTERS:,} letters that ngspice takes")
    if word == "altermod" and re.search(r"\sfile\b", text, re.IGNORECASE):
        raise _refusal(line, "it reads a file. Sweep the sections of a .lib instead")
    if word == "setcs" and any(name in os.environ for name in re.findall(r"\$(\w+)", text)):
        raise _refusal(line, "it reads the environment, which the cache cannot see. Use a .param")


def _unredirected(line: Statement) -> tuple[str, tuple[bool, str] | None]:
    """The command without its `> FILE`; whether that appends, and the file."""
    text = line.text
    if line.keyword in (*_PLOT, *_PLOT_TO_FILE):
        text = _STYLE.sub("", text.lower())
    masked = text
    if line.keyword == "echo" and not re.search(r"\\|[<>;][${}]", text):
        masked = _QUOTED.sub(lambda m: re.sub("[<>;]", "_", m[0]) if m[0][0] == '"' else m[0], text)
    elif line.keyword in ("let", "print", *_PLOT):
        masked = re.sub(r"(?<=\s)[<>](?==)", "_", text)
    redirection = None
    if found := _REDIRECTION.search(masked):
        redirection = found[1] == ">>", found[2]
        text, masked = (each[: found.start()] + each[found.end() :] for each in (text, masked))
    if re.search("[<>;]", masked) or (found and line.keyword not in _PRINTING):
        raise _unsafe(line, "ngspice takes its < or > to name a file. Compare with lt or gt")
    return text.strip(), redirection


def _as_ngspice_reads(text: str) -> str:
    """What ngspice does to a deck's lines as it reads them, but not to a command."""
    text = re.sub(rf"(?:(?<=\$)|(?<=\$\?)){_SPECIAL}", r"nanoafe_\1", text)
    if text.startswith("echo"):
        return text
    text = text if text.startswith("setcs ") else text.lower()
    text = re.sub(r"\s*=\s*", "=", " ".join(text.split()))
    text = re.sub(r"(?<=[\s(,])gnd(?=[\s),])", "0", text)
    is_setting = text.partition(" ")[0] in (*SETS, "foreach", "strcmp")
    return re.sub(rf"(?<![\w.]){_SPECIAL}(?!\.)", r"nanoafe_\1", text) if is_setting else text


def _split_file(text: str) -> tuple[str, str]:
    name, rest = _FILE_NAME.match(text.partition(" ")[2]).groups()  # pyright: ignore
    return name or "rawspice.raw", rest.strip()


def _bare(line: Statement, name: str) -> str:
    """A file's name without its folders."""
    name = re.split(r"[/\\]", name.strip("\"'"))[-1]
    return re.sub(r"[^\w.$&{}+\-]", "_", _as_ngspice_reads(f"echo {name}")[5:]) or line.keyword


def _unsafe(line: Statement, cause: str) -> Exception:
    return Skipped() if line.keyword in ("echo", *_LIST) else _refusal(line, cause)


def _refusal(line: Statement, cause: str) -> Exception:
    return line.error(f"nanoafe will not run {line.text[:60]!r}: {cause}.")
