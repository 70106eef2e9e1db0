"""The manual's examples run as printed, and its references are complete."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import vitalmap
from vitalmap._cli.arguments import parser
from vitalmap._cli.main import main

ROOT = Path(__file__).parent.parent
PACKAGE = Path(vitalmap.__file__).parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:console|pycon)")], ids=lambda p: p.name)
def test_examples_run_as_printed(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main(["example"])
    for step in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, expected = step.partition("\n")
        capsys.readouterr()
        assert main(shlex.split(command)[1:]) == 0
        assert expected in (capsys.readouterr().out, "...\n"), command
    session = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    assert doctest.DocTestRunner().run(session).failed == 0


@pytest.mark.parametrize("text", blocks(ROOT / "docs" / "formats.md", "json"), ids=lambda text: text[:12])
def test_the_instance_examples_solve(text, tmp_path):
    (path := tmp_path / "instance.json").write_text(text)
    assert vitalmap.solve(path).status == "complete"


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def named_paths(page):
    """The modules, scripts and folders that a page names. `NAME` stands for a module still to come."""
    text = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    return re.findall(r"`([\w./-]+(?:\.py|\.js|/))`", text)


def test_named_modules_exist():
    """A path starts at the root or in the package. Of one with `NAME`, the folder has to exist."""
    named = [(page.name, path) for page in PAGES for path in named_paths(page)]
    assert len(named) > 50
    assert not [
        (page, path)
        for page, path in named
        if not any((start / path.partition("NAME")[0]).exists() for start in (ROOT, PACKAGE))
    ]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"(?m)^\| \[.*?\]\(docs/(.*?)\)", readme)) == {page.name for page in PAGES[1:]}


def test_every_option_and_public_name_is_documented(capsys):
    commands, api = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("commands.md", "api.md"))
    for command in re.findall(r"^    (\w+) ", parser().format_help(), re.M):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert f"## {command}" in commands
        assert set(re.findall(r"--[a-z-]*[a-z]\b", capsys.readouterr().out)) - {"--help"} <= set(
            re.findall(r"--[a-z-]+", commands)
        )
    assert all(name in api for name in ["__version__", *vitalmap.__all__, *vitalmap.parametric.__all__])
