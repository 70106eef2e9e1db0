"""Imports run downwards through the layers of docs/architecture.md."""

import ast
import functools
import re
from pathlib import Path

import vitalmap

PACKAGE = Path(vitalmap.__file__).parent
MANUAL = Path(__file__).parent.parent / "docs" / "architecture.md"


def depths():
    """By package, its row in the manual's table of layers. Top-level modules lie below them all."""
    table = MANUAL.read_text(encoding="utf-8").split("## Layers")[1].split("\n## ")[0]
    rows = re.findall(r"(?m)^\| (`.*?) \|", table)
    return {name: depth for depth, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}


@functools.cache
def imports():
    """Pairs of an importing module and what it imports, as paths of names within the package."""
    pairs = []
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (*parts[: len(parts) - node.level], *filter(None, (node.module or "").split(".")))
                pairs += [(parts, (*base, alias.name)) for alias in node.names]
    return pairs


def test_every_package_is_a_layer():
    assert set(depths()) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


def test_imports_run_downwards():
    depth = depths()
    upwards = [
        (source, target)
        for source, target in imports()
        if not source[0].startswith("__")
        and depth.get(target[0], len(depth)) < depth.get(source[0], len(depth))
    ]
    assert not upwards


def test_the_second_opinion_uses_the_model_alone():
    assert {target[0] for source, target in imports() if source[0] == "_verify"} & set(depths()) == {
        "_model",
        "_verify",
    }


def test_only_the_damage_layer_knows_its_kinds():
    inside = {path.parent.name for path in PACKAGE.glob("_damage/*/__init__.py")}
    assert not [
        (source, target)
        for source, target in imports()
        if source[0] != "_damage" and target[0] == "_damage" and target[1] in inside
    ]
