"""The structure that docs/architecture.md describes."""

import ast
import collections
import functools
import graphlib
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
def modules():
    """By its path of names within the package, the syntax tree of each module."""
    return {
        path.relative_to(PACKAGE).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
        for path in PACKAGE.rglob("*.py")
    }


@functools.cache
def imports():
    """Pairs of an importing module and what it imports, as paths of names within the package."""
    pairs = []
    for parts, tree in modules().items():
        for node in ast.walk(tree):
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


def test_only_the_damage_layer_knows_its_searches():
    inside = {path.parent.name for path in PACKAGE.glob("_damage/*/__init__.py")}
    assert not [
        (source, target)
        for source, target in imports()
        if source[0] != "_damage" and target[0] == "_damage" and target[1] in inside
    ]


def module_of(target):
    """The module that an imported name is, or stands in."""
    candidates = [target, (*target, "__init__"), target[:-1], (*target[:-1], "__init__")]
    return next(candidate for candidate in candidates if candidate in modules())


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and those for type checkers count too."""
    graph = collections.defaultdict(set)
    for source, target in imports():
        graph[source].add(module_of(target))
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) > 100


def test_a_follower_is_known_only_to_its_own_modules_and_the_tables():
    shared = {"__init__", "follower", "weighted"}
    followers = {path.stem for path in PACKAGE.glob("_model/followers/*.py")} - shared
    strangers = {
        source
        for source, target in imports()
        if target[:2] == ("_model", "followers") and target[2] in followers
        if target[2] not in source and source[-1] != "known"
    }
    assert strangers == {
        ("_oracles", "ground"),  # It makes the form that the oracles for a basis work on.
        ("_io", "inspection", "cuts"),  # It has a table of its own, in which a line is optional.
    }


def test_the_engine_knows_no_follower():
    used = {target for source, target in imports() if source[:2] == ("_damage", "engine")}
    assert not [target for target in used if {"basis", "demand", "Matroid", "CellBounds"} & set(target)]


def test_a_class_name_has_one_meaning():
    classes = (node for tree in modules().values() for node in tree.body if isinstance(node, ast.ClassDef))
    counts = collections.Counter(node.name.lstrip("_") for node in classes)
    # `vitalmap` and `vitalmap.parametric` have each released a Region.
    assert {name for name, count in counts.items() if count > 1} == {"Region"}
