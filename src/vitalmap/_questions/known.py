"""One record per question. The command line reads these before anything heavy is loaded."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple


class Option(NamedTuple):
    flag: str
    settings: Mapping[str, Any]
    """These are the keywords of argparse's `add_argument`."""
    convert: Callable[[Any], Any] = lambda value: value

    @property
    def name(self) -> str:
        return self.flag.removeprefix("--").replace("-", "_")


class Question(NamedTuple):
    """The package of this name holds the public function, and `task`, which takes the `options` by name."""

    name: str
    help: str
    options: tuple[Option, ...] = ()
    default_eps: str | None = "0, exact"
    """This is for the help text. None says that the question takes no eps."""


def _valued(flag: str, metavar: str, text: str) -> Option:
    return Option(flag, {"metavar": metavar, "help": text})


def _switch(flag: str, text: str) -> Option:
    return Option(flag, {"action": "store_true", "help": text})


_JOBS = Option(
    "--jobs", {"type": int, "metavar": "N", "help": "use N cores (default: all, once a run proves long)"}
)
WORKER_OPTIONS = (
    _JOBS,
    _valued("--scheduler", "ADDRESS", "use a Dask cluster"),
)
"""`solve` takes these too."""
_REMOVE = {
    "required": True,
    "action": "append",
    "metavar": "A,B",
    "help": "the ids that are lost; repeatable",
}

QUESTIONS = (
    Question(
        "evaluate",
        "show how bad a given loss is, at best and at worst, and who is cut off",
        (Option("--remove", _REMOVE, ",".join),),
    ),
    Question(
        "rank",
        "list the worst removals at one point, or every single loss",
        (
            _valued("--top", "K", "how many, besides ties (default: 10; with budget 1, every single loss)"),
            _JOBS,
        ),
        default_eps=None,
    ),
    Question(
        "worst",
        "find where the damage is greatest, and by which removal",
        (_switch("--relative", "maximise the damage as a share of the baseline or of all demand"),),
    ),
    Question("curve", "find the greatest damage for each budget up to the given one"),
    Question(
        "protect",
        "find what to protect or build, so that the greatest damage is least",
        (
            _valued("--count", "Q", "protect or build at most Q elements"),
            _valued("--protection-budget", "N", "spend at most N"),
            _valued(
                "--protection-cost",
                "COL",
                "the column with the price of protecting or building each, or a file of ids and prices",
            ),
            _valued("--candidates", "FILE", "links or offers that do not exist yet, and may be built"),
            _switch("--build-only", "protect nothing"),
            _switch("--frontier", "find the best plan for every count or spend up to the given one"),
            _JOBS,
        ),
    ),
    Question(
        "cover",
        "list a few removals among which one is nearly the worst at almost every point; for many parameters",
        (
            _valued("--miss", "M", "the share of the parameter range that the list may miss (default: 0.01)"),
            _valued("--confidence", "C", "how sure that statistical promise is (default: 0.95)"),
            _valued("--seed", "N", "chooses the random points (default: 0)"),
            _switch("--prove", "go on until 1 - eps is proven at every point"),
            *WORKER_OPTIONS,
        ),
        default_eps="0.01",
    ),
)
