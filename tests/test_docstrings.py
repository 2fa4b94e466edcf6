"""The public names: each is documented in full, and its examples run."""

import dataclasses
import doctest
import inspect
import subprocess
import sys
from functools import cached_property

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpydoc.docscrape import NumpyDocString

import nanoafe
import nanoafe.analysis
from nanoafe.common.parameters import Parameters

PROPERTY = property | cached_property


def is_ours(value):
    return getattr(value, "__module__", "").startswith("nanoafe.")


def members(cls):
    """A class's public methods and properties, with those that our other classes hand down."""
    for name in dir(cls):
        member = inspect.getattr_static(cls, name)
        if isinstance(member, property):
            function = member.fget
        elif isinstance(member, cached_property):
            function = member.func
        else:
            function = getattr(member, "__func__", member)
        if not name.startswith("_") and inspect.isfunction(function) and is_ours(function):
            yield function.__qualname__, member if isinstance(member, PROPERTY) else function


def public_names():
    """By the name under which each is defined, so that an inherited method comes once."""
    found = {name: getattr(nanoafe, name) for name in nanoafe.__all__}
    for cls in filter(inspect.isclass, list(found.values())):
        found.update(members(cls))
    return found


PUBLIC = public_names()
WITH_EXAMPLES = {
    name: value.__doc__
    for name, value in ({"nanoafe": nanoafe} | PUBLIC).items()
    if ">>>" in (value.__doc__ or "")
}


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NANOAFE_DATA", raising=False)
    names = {"afe": nanoafe, "np": np}
    examples = doctest.DocTestParser().get_doctest(WITH_EXAMPLES[name], names, name, None, 0)
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    failed, attempted = runner.run(examples, out=report.append)
    plt.close("all")
    assert not failed, "".join(report)
    assert attempted


def described(value):
    """The names that a docstring explains under Parameters or Attributes."""
    sections = NumpyDocString(inspect.cleandoc(value.__doc__ or ""))
    entries = [entry for entry in sections["Parameters"] + sections["Attributes"] if entry.desc]
    return {name.strip(" *\\") for entry in entries for name in entry.name.split(",")}


def arguments(value):
    """What a user passes to a function, or gives to and reads from a class."""
    if inspect.isfunction(value):
        return inspect.signature(value).parameters.keys() - {"self", "cls"}
    if issubclass(value, Parameters):
        return {field.alias or name for name, field in value.model_fields.items()}
    if dataclasses.is_dataclass(value):
        return {field.name for field in dataclasses.fields(value) if field.name[0] != "_"}
    return arguments(value.__init__) if inspect.isfunction(value.__init__) else set()


def properties(value):
    """The reference shows a property only through its class's docstring."""
    found = members(value) if inspect.isclass(value) else ()
    return {name.rpartition(".")[2] for name, member in found if isinstance(member, PROPERTY)}


def omissions(value):
    """What a docstring lacks. A class may leave what it inherits to the docstring of its base."""
    text = inspect.cleandoc(value.__doc__ or "")
    if isinstance(value, PROPERTY):
        return [] if text else ["a line"]
    sections = NumpyDocString(text)
    owners = filter(is_ours, value.__mro__) if inspect.isclass(value) else [value]
    missing = sorted((arguments(value) | properties(value)).difference(*map(described, owners)))
    returns = inspect.isfunction(value) and inspect.signature(value).return_annotation is not None
    if returns and not sections["Returns"]:
        missing.append("Returns")
    if not any(">>>" in line for line in sections["Examples"]):
        missing.append("Examples")
    return missing


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_is_complete(name):
    assert omissions(PUBLIC[name]) == []


def test_what_a_docstring_lacks_is_found():
    def amplify(volts, gain) -> float:
        """Amplify.

        Parameters
        ----------
        volts : float
            The input.
        """

    assert omissions(amplify) == ["gain", "Returns", "Examples"]


@pytest.mark.parametrize("name", nanoafe.analysis.__all__)
def test_an_alias_is_the_same_object(name):
    assert getattr(nanoafe.analysis, name) is getattr(nanoafe, name)


@pytest.mark.parametrize("code", ["import nanoafe; nanoafe.Design()", "import nanoafe.cli.app"])
def test_the_slow_libraries_load_only_when_needed(code):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "nanoafe" in loaded
    assert {"numba", "pandas", "scipy", "matplotlib"}.isdisjoint(loaded)
