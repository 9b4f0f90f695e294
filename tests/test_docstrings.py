"""What other modules use says what it is for, and help() is enough to use the public names."""

import ast
import doctest
import inspect
import re

import pytest
from commands import ROOT

import topocli

PUBLIC = {name: getattr(topocli, name) for name in topocli.__all__ if name != "__version__"}


def names_taken_from_elsewhere(module):
    """In full: those that it imports, and the attributes of them that it reads."""
    imports = [
        (alias.asname or alias.name, f"{node.module}.{alias.name}")
        for node in ast.walk(module)
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    ]
    origins = dict(imports)
    return {full_name for _, full_name in imports} | {
        f"{origins[node.value.id]}.{node.attr}"
        for node in ast.walk(module)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in origins
    }


def test_whatever_another_module_uses_has_a_docstring():
    used, undescribed = set(), set()
    for path in (ROOT / "topocli").rglob("*.py"):
        module = ast.parse(path.read_text(encoding="utf-8"))
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        used |= names_taken_from_elsewhere(module)
        undescribed |= {
            f"{name}.{node.name}"
            for node in module.body
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not ast.get_docstring(node)
        }
    assert {"topocli.core.errors.located", "topocli.core.values.whole"} <= used
    assert used & undescribed == set()


@pytest.mark.parametrize("name", PUBLIC)
def test_help_has_an_example_that_runs(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, PUBLIC, name, None, 0)
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("name", PUBLIC)
def test_help_names_every_argument(name):
    """Each heads a line such as `seed: ...`, or stands in backticks in the text."""
    public = PUBLIC[name]
    is_error = inspect.isclass(public) and issubclass(public, Exception)
    arguments = [] if is_error else inspect.signature(public).parameters
    text = inspect.getdoc(public).partition(">>>")[0]
    heads = re.findall(r"^    (\w+(?:, \w+)*):", text, re.MULTILINE)
    named = {*", ".join(heads).split(", "), *re.findall(r"`(\w+)`", text)}
    assert not [argument for argument in arguments if argument not in named]
