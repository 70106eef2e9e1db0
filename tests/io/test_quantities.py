"""`--quantity`, `--at-most` and `--needs`."""

import re
import shlex

import pandas as pd
import pytest
from damage.offers import STRUCTURES, BruteOffers, offers_instance
from gmpy2 import mpq

import vitalmap
from vitalmap import InputError
from vitalmap._cli.main import main
from vitalmap._io.stored.convert import write_problem
from vitalmap._io.stored.instance import instance_document

TENDER = """id,part,supplier,country,tonnes,price,limit
a,bolt,Acme,DE,4,10,5
b,bolt,Acme,DE,2.5,11,5
c,bolt,Best,DE,3,12,
d,bolt,Cora,FR,9,20,inf
e,nut,Acme,DE,6,1,2
f,nut,Cora,FR,1,2,7
"""
MODEL = {"group": "part", "take": 6, "quantity": "tonnes", "weight": "price"}


@pytest.fixture
def tender(save, load):
    """Read the tender with some of its text replaced, and with other options."""

    def read(*replacements, **options):
        text = TENDER
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        return load(save("tender.csv", text), **MODEL | options)

    return read


def caps_of(problem):
    caps = problem.follower.polymatroid.caps
    return [(cap.name, cap.amount, "".join(problem.ids[offer] for offer in cap.offers)) for cap in caps]


def needs_of(problem):
    matroid = instance_document(problem)["matroid"]
    return matroid.get("needs", matroid.get("take"))


def test_a_tender_by_hand(save):
    """Bolts cost 4*10 + 1*11 + 0.5*12 + 0.5*20. Without a, 2.5*11 + 3*12 + 0.5*20."""
    model = MODEL | {
        "at_most": {"supplier": 5, "country": "5.5"},
        "rows": "part = bolt",
        "protected_ids": "d",
    }
    loss = vitalmap.rank(save("tender.csv", TENDER), **model, top=1).removals[0]
    assert (loss.remove, loss.damage) == (("a",), mpq(13, 2))


def test_caps_hold_within_each_group(tender):
    problem = tender(at_most={"supplier": 5, "country": "15/2"})
    assert problem.follower.polymatroid.quantities == [4, 2.5, 3, 9, 6, 1]
    assert caps_of(problem) == [
        *[("supplier Acme", 5, "ab"), ("supplier Best", 5, "c"), ("supplier Cora", 5, "d")],
        *[("supplier Acme", 5, "e"), ("supplier Cora", 5, "f")],
        *[("country DE", 7.5, "abc"), ("country FR", 7.5, "d"), ("country DE", 7.5, "e")],
        ("country FR", 7.5, "f"),
    ]
    assert problem.description.formula == "price, quantity: tonnes, at most: supplier=5, country=7.5"


def test_a_column_of_caps_may_have_blanks_and_inf(tender, notes):
    problem = tender(("11,5", "11,"), at_most={"supplier": "limit"}, skip_incomplete=True)
    assert caps_of(problem) == [
        ("supplier Acme", 5, "ab"),
        ("supplier Acme", 2, "e"),
        ("supplier Cora", 7, "f"),
    ]
    assert "blank in some rows of 'supplier Acme'; the cap holds" in notes[0]
    assert "no cap where column 'limit' is blank, as for 'supplier Best'" in notes[1]
    assert ("supplier Best", 1, "c") in caps_of(tender(at_most={"supplier": "limit"}, fill={"limit": 1}))


def test_spellings_share_a_cap_and_blanks_have_none(tender, notes):
    problem = tender(("b,bolt,Acme", "b,bolt,ACME "), ("Best", "n/a"), ("Cora", ""), at_most={"supplier": 5})
    assert caps_of(problem) == [("supplier Acme", 5, "ab"), ("supplier Acme", 5, "e")]
    said = " ".join(notes)
    assert "'Acme', 'ACME' are read as one name" in said
    assert "'n/a' is read as a blank" in said
    assert "leaves 3 offers uncapped" in said


def test_several_columns_share_a_cap(tender):
    problem = tender(("b,bolt,Acme,DE", "b,bolt,Acme,FR"), at_most={"supplier,country": 1, "country": 3})
    assert caps_of(problem)[:2] == [
        ("supplier Acme, country DE", 1, "a"),
        ("supplier Acme, country FR", 1, "b"),
    ]


def test_an_unlimited_quantity_is_the_whole_need(tender):
    assert tender(("DE,4,", "DE,inf,"), quantity="2*tonnes").follower.polymatroid.quantities[:2] == [6, 5]
    assert tender(("DE,4,", "DE,,"), fill={"tonnes": "inf"}).follower.polymatroid.quantities[0] == 6
    assert tender(("DE,4,", "DE,,"), skip_incomplete=True).ids == list("bcdef")


def test_amounts_are_not_guessed_to_be_the_weight(load):
    problem = load(
        {"weight": [5, 6], "most": [4, 4], "lot": [1, 2], "eur": [1, 2]},
        quantity="weight",
        take=3,
        at_most={"lot": "most"},
    )
    assert problem.follower.weights == [(1,), (2,)]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (
            ("b,bolt,Acme,DE", "b,bolt,Acme,FR"),
            {"at_most": {"supplier": 5, "country": 8}},
            r"'supplier Acme' and 'country DE' cross: 'a' .*line 2. is under both, 'b' .*line 3.*'c'",
        ),
        (("DE,3,", "DE,-3,"), {}, "line 4: the quantity 'tonnes': -3 is negative"),
        (("DE,3,", "DE,,"), {}, "line 4: column 'tonnes' has no value"),
        (("DE,3,", "DE,lots,"), {}, "line 4, column 'tonnes': 'lots' is not a number"),
        (("3,12", "inf,inf"), {}, "line 4, column 'price'"),
        (
            ("1,2,7", "1,2,-7"),
            {"at_most": {"supplier": "limit"}},
            "line 7, cap column 'limit': -7 is negative",
        ),
        (
            ("11,5", "11,6"),
            {"at_most": {"supplier": "limit"}},
            "line 3: .*'supplier Acme' disagree.*6 here.*line 2",
        ),
        (("11,5", "11,inf"), {"at_most": {"supplier": "limit"}}, "inf here, but 5"),
        ((), {"at_most": {"supplier": -1}}, "the cap of 'supplier': -1 is negative"),
        ((), {"at_most": {"supplier": "limt"}}, "a number or a column.*nearest: 'limit'"),
        ((), {"at_most": {"suplier": 1}}, "nearest: 'supplier'"),
        ((), {"at_most": "supplier=1"}, "must be a mapping"),
        ((), {"quantity": "t*tonnes", "params": {"t": (0, 1)}}, "has the parameter 't'"),
        ((), {"take": -1}, "--take: -1 is negative"),
        ((), {"take": None}, "--quantity needs --take or --needs"),
        ((), {"take": 1.5, "quantity": None}, "not a whole number.*--quantity"),
        ((), {"fills": "supplier"}, "--group does not apply"),
        ((), {"fills": "supplier", "group": None, "at_most": {"country": 1}}, "--at-most does not apply"),
        ((), {"take": None, "group": None, "ends": "supplier,country"}, "--ends does not apply"),
        ((), {"take": None, "group": None, "vector": "price"}, "--vector does not apply"),
        ((), {"weight": None, "demand": 1}, "--quantity does not apply.*--capacity"),
        ((), {"group": None, "needs": {"bolt": 1}}, "neither --group nor --fills"),
        ((), {"needs": {"bolts": 1}}, "no group 'bolts'; the nearest: 'bolt'"),
        ((), {"needs": {"bolt": 1}, "take": None}, "no amount is given for group 'nut'.*--take 0"),
        ((), {"needs": {"bolt": -1}}, "'bolt': -1 is negative"),
        ((), {"needs": "tonnes"}, "line 3: the offers of group 'bolt' disagree"),
        ((), {"needs": "tonns"}, "no such file.*nearest: 'tonnes'"),
        ((), {"needs": 3}, "must be a table or a mapping"),
        ((), {"take": 99, "small_groups": "drop"}, "no group can meet its need"),
    ],
)
def test_faults(tender, change, options, message):
    with pytest.raises(InputError, match=message):
        tender(*filter(None, [change]), **options)


def test_a_network_has_no_offers(save, load):
    with pytest.raises(InputError, match=r"--quantity does not apply: .* is a network already"):
        load(save("a.gml", "graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]"), quantity=1)


@pytest.mark.parametrize(
    "text",
    [
        "part,need\nbolt,7.5\nnut,2\n",
        "bolt,7.5\nnut,2\n",
        "nut\t2\nBolt \t7.5\nscrew\t0\n",
        "Teil;Bedarf\nbolt;7,5\nnut;2\n",
        "tonnes,part\n7.5,bolt\n2,nut\n",
        "part,remark,price,need\nbolt,urgent,3,7.5\nnut,,4,2\n",
        "bolt,7.5,urgent\nnut,2,late\n",
        ",part,t\n0,bolt,7.5\n1,nut,2\n",
        "Needs of May\n\npart,t\nbolt,7.5\nnut,2\nTotal,9.5\n",
        "bolt,nut\n7.5,2\n",
    ],
)
def test_files_of_needs(tender, save, text):
    problem = tender(take=None, needs=save("needs.csv", text))
    assert needs_of(problem) == {"bolt": "7.5", "nut": 2}
    assert problem.description.files == ("tender.csv", "needs.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("part,t\nbolt,1\nnutt,2\n", "needs.csv, line 3: there is no group 'nutt'; the nearest: 'nut'"),
        ("part,t\nbolt,1\nnut,-2\n", "needs.csv, line 3.*negative"),
        ("part,t\nbolt,1\nnut,2\nBOLT,3\n", "line 4: 'bolt' already has an amount, from .*line 2"),
        ("part,t\nbolt,1\nnut,\n", "needs.csv: --needs: no amount is given for group 'nut'"),
        ("part,may,june\nbolt,1,2\nnut,2,3\n", "any of 'may', 'june'.*call only that one 'need'"),
    ],
)
def test_faulty_needs(tender, save, text, message):
    with pytest.raises(InputError, match=message):
        tender(take=None, needs=save("needs.csv", text))


@pytest.mark.parametrize(
    "needs",
    [
        {"bolt": 7.5, "nut": 2},
        pd.Series({"bolt": 7.5, "nut": 2}),
        pd.DataFrame({"t": [7.5, 2]}, index=["bolt", "nut"]),
        pd.DataFrame({"part": ["bolt", "nut"], "t": [7.5, 2]}),
        {"part": ["bolt", "nut"], "t": [7.5, 2]},
        [{"part": "bolt", "t": 7.5}, {"part": "nut", "t": 2}],
    ],
)
def test_needs_in_python(tender, needs):
    assert needs_of(tender(take=None, needs=needs)) == {"bolt": "7.5", "nut": 2}


@pytest.mark.parametrize(
    "needs",
    [
        pd.DataFrame({"seats": [2, 1]}, index=[1, 2]),
        pd.DataFrame({"n": [2, 1]}, index=[1, 2]),
        {"n": [2, 1], "lot": [1, 2]},
        "1,2\n2,1\n",
        "lot,n\n1.0,2\n2.0,1\n",
    ],
)
def test_groups_may_be_numbers(load, save, needs):
    given = save("needs.csv", needs) if isinstance(needs, str) else needs
    assert needs_of(load({"lot": [1, 1, 2], "price": [1, 2, 3]}, group="lot", needs=given)) == {
        "1": 2,
        "2": 1,
    }


@pytest.mark.parametrize(
    "text", ["country,part,t\nDE,bolt,3\nFR,nut,1\n", "bolt,DE,3\nnut,FR,1\n", "lot,t\nbolt/DE,3\nnut/FR,1\n"]
)
def test_needs_of_groups_of_several_columns(tender, save, text):
    wanted = {"bolt/DE": 3, "bolt/FR": 0, "nut/DE": 0, "nut/FR": 1}
    assert needs_of(tender(group="part,country", take=0, needs=save("needs.csv", text))) == wanted
    assert (
        needs_of(tender(group="part,country", take=0, needs={("bolt", "DE"): 3, ("nut", "FR"): 1})) == wanted
    )


def test_whole_needs_alone_make_a_plain_catalogue(tender):
    counts = {"bolt": 3, "nut": 1}
    plain = instance_document(tender(quantity=None, take=counts))
    assert instance_document(tender(quantity=None, take=None, needs=counts)) == plain
    assert plain["version"] == 1
    for needs in {"bolt": 2.5, "nut": 1}, {"bolt": 5, "nut": 1}:
        assert instance_document(tender(quantity=None, take=None, needs=needs))["version"] == 3


def test_what_cannot_be_met_is_a_caveat(tender):
    assert tender(take=9, at_most={"country": 4}).description.caveats == (
        "before any loss, 5 of the need of 18 cannot be met, in 2 groups: 4 in 'nut', 1 in 'bolt'; "
        "no removal gets the credit for that",
    )
    assert "0.5 of the need of 26 cannot be met; " in tender(group=None, take=26).description.caveats[0]
    caveats = tender(rows="part = bolt", needs={"bolt": 1, "nut": 2}).description.caveats
    assert "in 1 group: 2 in 'nut'" in caveats[-1]


def test_short_groups_can_be_dropped(tender):
    problem = tender(take=8, small_groups="drop")
    assert (problem.ids, needs_of(problem)) == (list("abcd"), {"bolt": 8})
    assert problem.description.caveats == ("left out 1 group whose need cannot be met: 'nut'",)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_amount_that_cannot_be_met_against_brute_force(load, structure):
    shortages = set()
    for seed in range(150):
        instance = offers_instance(seed, structure, "elements", "point", 9) | {"budget": 0}
        missing = sum(instance["matroid"]["needs"].values()) - BruteOffers(instance).rank
        said = re.findall(r"before any loss, (\S+) of", " ".join(load(instance).description.caveats))
        assert list(map(mpq, said)) == ([missing] if missing else [])
        shortages.add(bool(missing))
    assert shortages == {False, True}


def test_other_weights_and_risks(tender, load):
    assert tender(weight=None, blend="price,tonnes").follower.weights[0] == (0, 10, 4)
    assert tender(lose_by="supplier").description.group_noun == "part"
    offers = {"id": [f"o{number}" for number in range(300)], "price": range(1, 301)}
    problem = load(offers, quantity="price", weight="price", take=50, vary={"id": (1, 2)})
    document = instance_document(problem)
    assert document["elements"][2] == {"id": "o2", "quantity": 3, "weight": [0, {"o2": 3}]}
    assert instance_document(load(document)) == document


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_table_is_read_back_or_refused(structure, tmp_path, load):
    table, copy, written = tmp_path / "offers.csv", tmp_path / "copy.json", 0
    for seed in range(40):
        instance = offers_instance(seed, structure, "elements", "line")
        if seed % 2:
            instance["matroid"]["needs"] = 3
        said = []
        try:
            write_problem(problem := load(instance), table, None, said.append)
        except InputError as error:
            assert "write .json instead" in str(error)  # noqa: PT017
            continue
        options = shlex.split(said[-1].partition(": ")[2])
        assert main(["convert", str(table), *options, "-o", str(copy)]) == 0
        assert _meaning(load(copy)) == _meaning(problem)
        written += 1
    assert written >= 20


def _meaning(problem):
    polymatroid = problem.follower.polymatroid
    served = [{polymatroid.needs[need] for need in own} for own in polymatroid.serves]
    caps = sorted((cap.offers, cap.amount) for cap in polymatroid.caps)
    return problem.ids, problem.follower.weights, polymatroid.quantities, served, caps


def test_a_count_for_each_group_fits_a_table(tender, tmp_path):
    said = []
    write_problem(tender(quantity=None, take={"bolt": 3, "nut": 1}), tmp_path / "a.csv", None, said.append)
    assert "--group group --needs need" in said[0]
    with pytest.raises(InputError, match="only hold a network"):
        write_problem(tender(), tmp_path / "a.msti", None, print)


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (TENDER, "--weight price --group part --take 3 --quantity tonnes"),
        (
            "unit,PMin MW,PMax MW,cost\na,1,50,3\nb,2,400,4\n",
            "--weight cost --take 200 --quantity '`PMax MW`'",
        ),
        ("name,skills,wage\nAnn,icu;day,3\nBo,day,4\n", "--weight wage --fills skills"),
        ("name,role,wage\nAnn,icu,3\nAnn,day,3\nBo,day,4\n", "--weight wage --id name --fills role"),
        ("name,wage,icu,day,lab\nAnn,3,x,x,\nBo,4,,x,x\n", "--weight wage --fills icu..lab"),
        (
            "who,1,2,3,4\na,0,0,0,1\nb,0,0,0,0.5\nc,0,0,0.5,0\nd,1,0,0,0\n",
            "--weight 0 --penalty 1 --fills 1..4",
        ),
        ("part,min qty,price\na,1,3\na,2,4\n", "--weight price --take 1"),
    ],
)
def test_inspect_suggests_amounts_before_the_plain_catalogue(text, first, save, capsys):
    assert main(["inspect", str(save("a.csv", text))]) == 0
    commands = [shlex.split(line)[3:] for line in capsys.readouterr().out.splitlines() if "vitalmap" in line]
    assert " ".join(commands[0]).startswith(" ".join(shlex.split(first)))
    assert ("--quantity" in commands[-1]) == (
        "PMax" in text
    )  # Only offers in groups have a plain reading too.


def test_inspect_with_these_options_and_on_their_instance(save, capsys, tmp_path):
    table, instance = str(save("a.csv", TENDER)), str(tmp_path / "a.json")
    options = shlex.split("--weight price --group part --take 8 --quantity tonnes --at-most supplier=limit")
    assert main(["convert", table, *options, "--budget", "2", "-o", instance]) == 0
    for words, suggested in ([table, *options], [*options, "--budget", "2"]), ([instance], []):
        assert main(["inspect", *words]) == 0
        out, err = capsys.readouterr()
        assert "Groups 2, of 2 to 4 elements Needed 16 Offered 25.5 Caps 3" in " ".join(out.split())
        assert shlex.split(out.splitlines()[-1])[3:] == [*suggested, "--keep-rank"]
        assert "5 in 'nut'" in err
