"""`vitalmap example`."""

import contextlib
import shlex
from argparse import Namespace
from pathlib import Path

from .._errors import InputError
from .._io.files.atomic import replacing
from .._io.shell import command_line
from .arguments import parser
from .console import note

_FOLDER = Path(__file__).parent.parent / "_examples"
_COMMANDS = {
    "network": (
        "Cables between the towns of an island, at an uncertain price of copper and of crew time",
        "network.csv --nodes towns.csv --weight 'copper*km + wage*days' --param copper=1:5 --param wage=1:4 "
        "--budget 2 --keep-rank --eps 0",
    ),
    "outage": (
        "The homes that lose power if three cables fail, with power stations in two towns",
        "network.csv --nodes towns.csv --demand homes --sources Harbour,Quarry --budget 3 --eps 0",
    ),
    "roads": (
        "The two closures that delay a town's morning trips most, at an uncertain worth of a toll in minutes",
        "streets.csv --id street --one-way 'oneway = yes' --trips trips.csv --weight 'minutes + worth*toll' "
        "--param worth=0:5 --budget 2 --keep-rank --eps 0",
    ),
    "suppliers": (
        "Two suppliers for each part, at an uncertain price of carbon",
        "suppliers.csv --group part --take 2 --weight 'price + carbon*co2' --param carbon=0:10 "
        "--budget 3 --eps 0",
    ),
    "tender": (
        "A tender for 900 tonnes of each part, with caps per supplier and per country, if two suppliers fail",
        "tender.csv --group part --take 900 --quantity tonnes --at-most supplier=400 --at-most country=600 "
        "--weight 'price + carbon*co2' --param carbon=0:100 --lose-by supplier --budget 2 "
        "--penalty 1500 --eps 0",
    ),
    "sensors": (
        "Sensors that must together determine four flows, under any blend of three criteria",
        "sensors.csv --vector north,south,east,west --blend price,power,upkeep --budget 2 --eps 0",
    ),
}
_INVESTMENT = "Which cables to protect and which new ones to lay, for up to three measures, if three fail"
_PLAN = (
    "network.csv --nodes towns.csv --demand homes --sources Harbour,Quarry --budget 3 "
    "--candidates candidates.csv --count 3 --frontier"
)


def run(arguments: Namespace) -> int:
    if arguments.solve:
        from . import solve

        story, command = _COMMANDS[arguments.solve]
        print(f"{story}.\nAfter `vitalmap example`, this is:\n  {_pasted(command)}\n", flush=True)
        with contextlib.chdir(_FOLDER):
            return solve.run(parser().parse_args(["solve", *shlex.split(command)]))
    folder = Path(arguments.folder)
    _write(folder)
    if folder != Path():
        print(command_line(["cd", str(folder)]), end="\n\n")
    print("\n\n".join(f"# {story}\n{_pasted(options)}" for story, options in _COMMANDS.values()))
    print(f"\n# {_INVESTMENT}\n{_pasted(_PLAN, 'protect')}")
    return 0


def _pasted(options: str, command: str = "solve") -> str:
    return command_line(["vitalmap", command, *shlex.split(options)])


def _write(folder: Path) -> None:
    files = {folder / source.name: source.read_bytes() for source in sorted(_FOLDER.glob("*.csv"))}
    try:
        for path, content in files.items():
            if path.exists() and path.read_bytes() != content:
                raise InputError(f"{path} exists and is not the example; name another folder")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    for path, content in files.items():
        with replacing(path) as stream:
            stream.write(content)
    note(f"wrote {', '.join(map(str, files))}")
