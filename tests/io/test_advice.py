"""What `inspect` suggests, and what it says about that."""

import shlex

import pytest

from vitalmap._cli.main import main
from vitalmap._io.inspection.overview import survey
from vitalmap._io.options import ModelOptions

UNITS = """graph [ node [ id 0 lon 0 lat 0 ] node [ id 1 lon 1 lat 0 ] node [ id 2 lon 3 lat 0 ] node [ id 3 ]
edge [ source 0 target 1 id "e0" Speed 10 SpeedUnits "G" ]
edge [ source 1 target 2 id "e1" Speed 155 SpeedUnits "M" ]
edge [ source 2 target 3 id "e2" Speed 1 SpeedUnits "G" ] ]"""
PLACED = """graph [ node [ id 0 x {} y {} ] node [ id 1 x 9.5 y 52.3 ] node [ id 2 x 8 y 51 ]
edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"""


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        (
            "here,there,km\na,b,1\nb,c,2\nc,a,9\n",
            "--weight km --ends here,there",
            "no columns are named as ends",
        ),
        (",a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\n", "", "a matrix of the distances"),
        ("0 1 0 4\n1 0 2 0\n0 2 0 3\n4 0 3 0\n", "--rows 'weight != 0'", "there is no edge"),
        (
            "u,v,weight\na,b,1\nb,c,2\nc,a,inf\n",
            "--weight weight --rows 'weight != inf'",
            "1 to 2, and 'inf'",
        ),
        (
            "branch,fbus,tbus,r\nint,int,int,pu\n1,1,2,0.1\n2,2,3,0.4\n",
            "--weight r",
            "every edge is a bridge",
        ),
        ("u,v,Weight,km\na,b,1,5\nb,c,1,7\n", "--weight km", "--penalty W prices them"),
        ("u,v,km\na,b,5\nb,a,5\nb,c,7\nc,b,7\n", "--weight km --opposite mean", "4 of 4 rows"),
        (
            "u,v,km,in_service\na,b,5,1\nb,c,7,1\nc,a,1,0\n",
            "--weight km --rows 'in_service != false'",
            "leaves out 1 row",
        ),
        (
            "<FIRST THRU NODE> 2\n~ a b length ;\n1 2 0 ;\n2 3 4 ;\n3 4 5 ;\n",
            "--weight length --demand 1 --sources 3 --directed --drop-zones",
            "1 connector",
        ),
        (UNITS, "--weight distance --skip-incomplete", "leaving 2 parts; --fill distance=VALUE"),
        (PLACED.format(13.4, 52.5), "--weight distance --coordinates degrees", "a guess from the range"),
        (PLACED.format(0, 0), "--weight distance", "may be longitude and latitude"),
    ],
    ids=range(12),
)
def test_a_suggestion_is_explained_and_reads(text, options, said, save, capsys, tmp_path):
    path = save("a.tntp" if text.startswith("<") else "a.txt", text)
    assert main(["inspect", str(path)]) == 0
    out, err = capsys.readouterr()
    words = shlex.split(out.splitlines()[-1])
    assert words[3:] == [*shlex.split(options), "--budget", "2", "--keep-rank"]
    assert said in out + err
    assert "not a number" not in err
    assert main(["convert", *words[2:], "-o", str(tmp_path / "a.json")]) == 0


def test_prose_gets_no_suggestion(save, capsys):
    assert (
        main(["inspect", str(save("a.txt", "Dear all\nplease find the network attached\nThanks\nme\n"))]) == 2
    )
    assert "no format that vitalmap reads" in capsys.readouterr().err


@pytest.fixture
def inspect(save, capsys):
    """For files given by name: the report's words, the suggested options before --budget, and the notes."""

    def run(*options, **files):
        paths = [str(save(name + ".txt", text)) for name, text in files.items()]
        assert main(["inspect", *paths, *options]) == 0
        out, err = capsys.readouterr()
        words = shlex.split(out.splitlines()[-1])
        assert main(["convert", *words[2:], "-o", str(save("out.json", ""))]) == 0
        capsys.readouterr()
        return " ".join(out.split()), words[2 + len(paths) : words.index("--budget")], err

    return run


def test_only_devices_are_given_a_length_and_it_is_zero(inspect):
    lines, others = "u,v,length\na,b,5\nb,c,7\n", "u,v\nc,d\n"
    assert inspect(lines=lines, transformers=others)[1][2:] == ["--fill", "length=0"]
    assert inspect(west=lines, east=others)[1][2:] == ["--skip-incomplete"]
    typed = "u,v,length,type\na,b,5,pipe\nb,c,7,pipe\nc,d,,{}\n"
    assert inspect(a=typed.format("Valve"))[1][2:] == ["--fill", "length=0"]
    assert inspect(a=typed.format("pipe"))[1][2:] == ["--skip-incomplete"]


def test_blanks_are_counted_among_the_elements(inspect):
    arcs = "u,v,km,ref,active\na,b,5,,1\nb,a,5,,1\nb,c,7,A1,1\nc,b,7,A1,1\nc,d,1,,0\n"
    report = inspect(a=arcs)[0]
    assert "Elements 2 " in report
    assert "ref text 1 " in report
    report = inspect("--opposite", "keep", a=arcs)[0]
    assert "Elements 4 " in report
    assert "ref text 2 " in report


CLOUD = """InstanceType,CardName,CardCount,Region,Price
small,,,east,1
small,,,west,2
large,,,east,8
large,,,west,9
,A,1,east,3
,A,1,west,4
,A,8,east,24
,A,8,west,32
"""


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        (CLOUD, "", "--group InstanceType --take 1 --rows 'InstanceType !='"),
        (CLOUD, "--rows 'CardName = A'", "--group CardName,CardCount --take 1 --rows 'CardName = A'"),
        ("region,part no,price\ne,1,1\ne,2,5\nw,1,2\nw,2,6\n", "", "--group 'part no' --take 1"),
        ("region,supplier,price\ne,a,1\ne,b,5\nw,a,2\nw,b,6\n", "", "--group region --take 1"),
        ("van,ship,price\na,,1\nb,,5\nc,,2\n,d,6\n,e,7\n", "", "--take 1 --rows 'van !='"),
    ],
    ids=range(5),
)
def test_groups_hold_offers_of_one_thing(text, given, expected, inspect):
    assert inspect(*shlex.split(given), a=text)[1][2:] == shlex.split(expected)


def test_offers_of_different_sizes_are_pointed_out(inspect):
    assert "offers that differ in 'RAM'" in inspect(a="name,RAM,price\na,4,1\nb,64,9\nc,8,2\n")[2]


@pytest.mark.parametrize("column", ["p_nom", "PMax MW"])
def test_a_table_of_plants_is_shown_whole_and_offered_as_supply(save, load, column):
    lines = save("lines.csv", "from,to,length\na,b,1\nb,c,2\n")
    buses = save("buses.csv", "bus,load\na,0\nb,5\nc,7\n")
    plants = save("plants.csv", f"bus,{column},age\na,10,3\na,40,\na,2,9\nelsewhere,99,1\n")
    found = survey(lines, ModelOptions(nodes=[buses, plants]), print)
    shown = {each.name: (each.minimum, each.maximum, each.blanks) for each in found.node_columns}
    assert (shown[column], shown["age"]) == ((2, 40, 2), (3, 9, 3))
    options = found.proposals[0].options
    supply = options[options.index("--supply") + 1]
    problem = load(lines, nodes=[buses, plants], demand="load", supply=supply)
    assert problem.follower.supplies == [(52,), (0,), (0,)]


@pytest.fixture
def asked(save, capsys, monkeypatch, tmp_path):
    """For the first of these files: the sentences, and the commands, each of which has been run."""

    def run(*options, **files):
        monkeypatch.chdir(tmp_path)
        paths = [save(name + ".csv", text).name for name, text in files.items()]
        assert main(["inspect", paths[0], *options]) == 0
        lines = capsys.readouterr().out.partition("What is the file for?\n")[2].splitlines()
        commands = [line.strip().removeprefix("vitalmap ") for line in lines if line.startswith("  ")]
        assert [main(shlex.split(command)) for command in commands] == [0] * len(commands)
        capsys.readouterr()
        return [line for line in lines if not line.startswith("  ")], commands

    return run


BRANCHES = "from,to,length,rating\n1,2,5,90\n2,3,7,40\n3,1,4,40\n"
BUSES = "bus,load,country\n1,0,A\n2,30,B\n3,50,B\n"
PLANTS = "unit,bus,PMax MW,Non Fuel Start Cost $,Fuel Price $/MMBTU,ramp\nu,1,50,0,3,1\nv,1,70,9,2,4\n"


@pytest.mark.parametrize("first", ["branch", "bus", "gen"])
def test_each_table_of_a_grid_leads_to_its_unserved_demand(first, asked):
    files = {"branch": BRANCHES, "bus": BUSES, "gen": PLANTS}
    lines, commands = asked(**{first: files[first]} | files)
    assert "To find which losses leave most demand unserved:" in lines
    model = "branch.csv --demand load --supply '`PMax MW`' --capacity rating --nodes bus.csv --nodes gen.csv"
    if first == "gen":  # A spanning tree has nothing to do with power stations.
        assert commands == [f"rank {model} --top 10 --budget 1", f"solve {model} --budget 2"]
        return
    assert commands[:2] == [f"worst {model} --budget 2", f"rank {model} --top 10 --budget 1"]
    assert commands[2].startswith("solve branch.csv --weight length")


def test_no_weight_is_guessed_for_power_stations(asked):
    lines, commands = asked(stations=PLANTS)
    assert not commands
    assert "inspect the file of their links with --nodes stations.csv" in lines[0]
    assert "give --weight, beside --take 60 --quantity '`PMax MW`'" in lines[1]
    commands = asked(stations=PLANTS.replace("ramp", "marginal_cost"))[1]
    assert commands[-1].startswith("solve stations.csv --weight marginal_cost --take 60 --quantity")


def test_two_possible_weights_get_a_command_each_and_more_get_none(asked):
    lines, commands = asked(a="u,v,red,blue\na,b,5,3\nb,c,3,9\nc,a,4,1\n")
    assert [command.split()[3] for command in commands] == ["1", "red", "blue"]
    assert lines[2].endswith("if 'blue' is what each costs:")
    lines, commands = asked(a="u,v,red,blue,green\na,b,5,3,7\nb,c,3,9,4\nc,a,4,1,8\n")
    assert lines[0].endswith("a column among 'red', 'blue', 'green'.")
    assert not any("--weight" in command for command in commands)


def test_a_capacity_is_neither_a_weight_nor_an_end(asked):
    assert asked(a="u,v,capacity\na,b,5\nb,c,7\n")[1][-1] == "solve a.csv --demand 1 --sources b --budget 2"
    lines, commands = asked(a="project,capacity\n1,2\n2,3\n3,1\n")
    assert not commands
    assert lines[0].startswith("Nothing tells what the rows are")


def test_sources_by_their_kind_and_no_tree_for_lost_countries(asked):
    nodes = "node,type,demand,country\n1,Reservoir,0,A\n2,Junction,4,B\n3,Tank,0,B\n"
    commands = asked("--nodes", "b.csv", "--lose-by", "country", a=BRANCHES, b=nodes)[1]
    assert len(commands) == 2
    assert all("--demand demand --sources 'type in reservoir,tank'" in command for command in commands)
