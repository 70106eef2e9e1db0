"""A long page shows on a terminal how far it is."""

import functools
import sys

import pytest
import tqdm
from reports.island import asked

from vitalmap._cli.main import main


@pytest.mark.parametrize("is_terminal", [True, False])
@pytest.mark.parametrize(
    ("words", "stages"),
    [
        (["report", "--curve"], ["the questions", "the ranking", "the single losses"]),
        (["solve"], ["the ranking"]),
        (["worst"], ["the single losses", "a table"]),
    ],
)
def test_a_page_names_its_stages(words, stages, is_terminal, tmp_path, capsys, monkeypatch):
    asked(follower="demand").save(tmp_path / "map.json")
    start = tqdm.tqdm.__init__
    monkeypatch.setattr(
        tqdm.tqdm, "__init__", lambda bar, **given: start(bar, **given | {"delay": 0, "mininterval": 0})
    )
    monkeypatch.setattr(sys.stderr, "isatty", functools.partial(bool, is_terminal))
    assert main([*words, str(tmp_path / "map.json"), "-o", str(tmp_path / "page.html")]) == 0
    shown = capsys.readouterr().err
    assert [f"% of {stage} |" in shown for stage in stages] == [is_terminal] * len(stages)
