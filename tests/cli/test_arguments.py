"""Options that are repeated, or whose values begin with a minus."""

import pytest

from vitalmap._cli.arguments import parser
from vitalmap._errors import InputError


def parsed(*words):
    return parser().parse_args(["solve", "offers.csv", *words])


def test_a_repeated_option_keeps_its_last_value_and_says_so(capsys):
    arguments = parsed("--take", "1", "--take=2", "--weight", "a", "--weight", "b")
    assert (arguments.take, arguments.weight) == ("2", "b")
    take, weight = capsys.readouterr().err.splitlines()
    assert "note: --take takes one value, so '2' replaces '1'; --needs FILE gives each group" in take
    assert weight.endswith("--weight takes one value, so 'b' replaces 'a'")


def test_equal_values_defaults_and_repeatable_options_pass_in_silence(capsys):
    arguments = parsed("--take", "1", "--take", "1", "--jobs", "2", "--rows", "a>1", "--rows", "b>1")
    assert (arguments.take, arguments.jobs, arguments.rows) == ("1", 2, ["a>1", "b>1"])
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("flag", "value", "hint"),
    [
        ("--weight", "-volume", "--weight=-volume"),
        ("--weight", "-output", "--weight=-output"),
        ("--where", "-a<=1", "--where=-a<=1"),
        ("--penalty", "-x/3", "--penalty=-x/3"),
        ("-o", "-map.json", "--output=-map.json"),
    ],
)
def test_a_value_with_a_minus_gets_a_hint_that_works(flag, value, hint):
    with pytest.raises(InputError, match=f"begins with a minus as .?{hint}"):
        parsed(flag, value)
    assert getattr(parsed(hint), hint[2:].partition("=")[0]) in (value, [value])


@pytest.mark.parametrize("rest", [[], ["--budget", "1"], ["-o", "map.json"]])
def test_a_missing_value_gets_no_such_hint(rest):
    with pytest.raises(InputError, match="expected one argument; see"):
        parsed("--weight", *rest)
