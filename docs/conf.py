"""Sphinx's settings for `./dev docs`. The README gives the site its first page and its order."""

import inspect
import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx

import nanoafe

project = "nanoafe"
release = nanoafe.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
default_role = "literal"
smartquotes = False  # quotes in the docstrings are Python's
autodoc_typehints = "none"  # the docstrings give each type in words
# These two keep an entry that describes several names, such as "low, high : float", in one piece.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
html_theme = "furo"
html_title = f"nanoafe {release}"
html_theme_options = {"light_css_variables": {"code-font-size": "74%"}}  # 100 columns fit
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = False
html_copy_source = False

RESULT_METHODS = {"plot", "save", "to_dict", "to_pandas"}  # shown once, under CosimResult
UNIT = r"%|°C|dB|LSB|bits|days|[fpnµmkMGT]?(?:[AFJSVWΩms]|Hz|S/s)"
README = Path(__file__).parents[1] / "README.md"


def first_page() -> str:
    """The README, with its links as seen from docs/, and each row of its table as a menu."""
    text = README.read_text("utf-8")
    text = re.sub(r"\]\((?!https?:|#)", "](../", text).replace("](../docs/", "](")
    listed: set[str] = set()
    for title, cell in re.findall(r"^\| (.+?) \| (.+) \|$", text.split("\n## Manual\n")[1], re.M):
        pages = [name for name in re.findall(r"\]\(([\w-]+)\.md\)", cell) if name not in listed]
        listed.update(pages)
        if pages:
            text += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {title}", *pages, "```\n"])
    return text


def reference() -> str:
    """An entry for each public name, with the methods that nanoafe gives it."""
    groups: dict[str, list[str]] = {"Functions": [], "Classes": [], "Results": [], "Errors": []}
    for name in sorted(nanoafe.__all__, key=lambda name: (name != "CosimResult", name.lower())):
        value = getattr(nanoafe, name)
        if not inspect.isclass(value):
            groups["Functions"].append(f".. autofunction:: nanoafe.{name}")
        elif issubclass(value, Exception):
            groups["Errors"].append(f".. autoexception:: nanoafe.{name}")
        else:
            methods = {method for method in dir(value) if _is_ours(value, method)}
            kind = "Results" if methods >= RESULT_METHODS else "Classes"
            if kind == "Results" and name != "CosimResult":
                methods -= RESULT_METHODS
            elif name != "Design":
                methods.discard("set")  # shown once, under Design
            members = "".join(f"\n\n   .. automethod:: {method}" for method in sorted(methods))
            groups[kind].append(f".. autoclass:: nanoafe.{name}(){members}")
    return "".join(
        f"\n## {heading}\n\n```{{eval-rst}}\n" + "\n\n".join(entries) + "\n```\n"
        for heading, entries in groups.items()
    )


def _is_ours(kind: type, name: str) -> bool:
    """Whether this is a public method, which tests/test_docstrings.py gives an example."""
    member = getattr(kind, name, None)
    return (
        not name.startswith("_")
        and getattr(member, "__module__", "").startswith("nanoafe")
        and ">>>" in (inspect.getdoc(member) or "")
    )


def _fill(_app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] = first_page()
    elif page == "reference":
        source[0] += reference()


def _typeset(_app: Sphinx, page: nodes.document) -> None:
    """Let no line break between a number and its unit, and set napoleon's "--" as a dash."""
    for text in list(page.findall(nodes.Text)):
        if not isinstance(text.parent, nodes.literal | nodes.FixedTextElement):
            joined = re.sub(rf"(?<=\d) (?=\d|(?:{UNIT})(?!\w))", "\N{NO-BREAK SPACE}", text)
            text.parent.replace(text, nodes.Text(joined.replace(" -- ", " \N{EN DASH} ")))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _fill)
    app.connect("doctree-read", _typeset)
