"""What a table may be for: the models that it seems to suit, each with the options that read it so."""

import contextlib
import os
from dataclasses import dataclass, field, replace

import numpy as np

from ..._errors import InputError
from ..._model.expression import quoted
from ..._model.problem import Problem
from ..._model.wording import listed, shown
from ..building.followers.follower import exposed_nodes
from ..follower_choice import DEFAULT_CHOICE
from ..shell import command_line
from .amounts import with_posts, with_quantity
from .beside import DEVICES, LINKS, NODES, files_beside
from .demand import demand_options
from .guesses import likely_vector, lists_nodes
from .offers import likely_groups
from .routes import busiest_node, is_for_routes, likely_trips
from .suggestions import Suggestion, as_catalogue, as_network, directed, in_service, of_one_kind, with_ends
from .weights import possible_weights, unit_doubts, weighing

_MOST_WEIGHTS = 2
"""If nothing tells which of so many columns is the weight, each gets a command. More would bury the rest."""
_MOST_NAMED = 6
"""Of more possible weights none is named, since the first few would pass for a recommendation."""
_FEW_LINKS = 2
"""A network is asked who is cut off only if some node has at most so many links, the suggested budget."""


@dataclass(frozen=True)
class Use:
    suggestion: Suggestion
    problem: Problem
    aim: str = ""
    """What the worst losses do, such as "leave most demand unserved", if the follower does not tell."""
    condition: str = ""
    """It ends the line above the command."""
    is_aside: bool = False
    """Whether any network can be asked this, whatever its columns."""


@dataclass
class Uses:
    """The likeliest come first."""

    rows: Suggestion
    """The options that all share, which say which rows count."""
    found: list[Use] = field(default_factory=list)
    choices: list[str] = field(default_factory=list)
    """Sentences on what the user has to choose before there can be a command."""
    doubts: list[str] = field(default_factory=list)
    lists_nodes: bool = False


def find_uses(given: Suggestion, paths: list[str]) -> Uses:
    """`paths` are the source's files."""
    rows = with_ends(given)
    if rows.roles.table.network:
        uses = Uses(as_network(in_service(rows)))
        _add_for_network(uses, paths)
    else:
        uses = Uses(
            in_service(rows), lists_nodes=not rows.roles.knows_matroid() and lists_nodes(rows.roles.table)
        )
        _add_for_catalogue(uses)
    return uses


def _add_for_network(uses: Uses, paths: list[str]) -> None:
    rows, options = uses.rows, uses.rows.options
    if options.follower.name == "demand":
        chosen = directed(rows.changing(**demand_options(rows.roles, options) or {}))
        uses.found.append(Use(chosen, chosen.problem()))
        return
    is_open = {"weight", "blend", "penalty", "keep_rank", "trips", "route"}.isdisjoint(options.given())
    if is_open:
        _add_demand(uses, paths)
    has_demand = bool(uses.found)
    _add_weighted(uses, rows)
    if is_open:  # A tree cannot do without the nodes of a risk.
        uses.found = [use for use in uses.found if not (exposed_nodes(use.problem) and _is_tree(use))]
    assert rows.roles.table.network
    degrees = np.bincount(rows.roles.table.network.ends.ravel())
    is_sparse = degrees[degrees > 0].min() <= _FEW_LINKS and not options.lose_nodes
    if is_open and not has_demand and (is_sparse or not uses.found):
        _add_cut_off(uses)
    if paths:
        rest = LINKS if DEVICES.search(os.path.basename(paths[0]).lower()) else DEVICES
        if others := [path for path in files_beside(paths[0], rest) if path not in paths]:
            uses.doubts.append(f"more links may be in {command_line(others)}; name all the files together")


def _is_tree(use: Use) -> bool:
    return use.suggestion.options.follower is DEFAULT_CHOICE


def _add_demand(uses: Uses, paths: list[str]) -> None:
    """The nodes' data may be in files beside the links'."""
    rows = uses.rows
    try:
        beside = files_beside(paths[0], NODES) if paths and rows.options.nodes is None else []
        if beside and demand_options(rows.roles, rows.options) is None:
            rows = rows.adding("is a guess from the files' names", nodes=beside)
        changes = demand_options(rows.roles, rows.options)
    except InputError:  # Listing the nodes' columns reports the fault, if they are the user's.
        return
    if changes is None:
        return
    chosen = directed(rows.changing(**changes))
    try:
        uses.found.append(Use(chosen, chosen.problem()))
    except InputError as error:
        uses.doubts.append(
            f"the nodes have demand, which --demand {changes['demand']} would measure, but: {error}"
        )


def _add_cut_off(uses: Uses) -> None:
    chosen = uses.rows.changing(demand="1")
    if chosen.options.sources is None:
        chosen = uses.rows.adding(
            "is only a start: it counts the nodes that cannot reach the one with the most links; name your "
            "own sources, and give --nodes FILE for each node's demand",
            demand="1",
            sources=busiest_node(chosen.roles.table),
        )
    chosen = directed(chosen)
    with contextlib.suppress(InputError):  # The user's other options may not suit this model.
        uses.found.append(Use(chosen, chosen.problem(), "cut off the most nodes", is_aside=bool(uses.found)))


def _add_for_catalogue(uses: Uses) -> None:
    rows, table = uses.rows, uses.rows.roles.table
    if rows.options.follower.name == "offers" or rows.roles.vector or rows.options.independent:
        _add_weighted(uses, rows)
        return
    if not rows.roles.knows_matroid():
        rows = uses.rows = of_one_kind(rows)
    vector = None if rows.roles.knows_matroid() or uses.lists_nodes else likely_vector(table)
    # Columns called v1, v2 and so on are entries of vectors. Bare numbers may as well be posts.
    with contextlib.suppress(InputError):  # It was only a guess, and the plain catalogue may still serve.
        if all(map(str.isdigit, vector or ())) and (amounts := with_posts(rows) or with_quantity(rows)):
            _add_weighted(uses, amounts)
    group = likely_groups(table)
    if rows.roles.knows_matroid():
        _add_weighted(uses, rows)
    elif vector and not uses.found:
        reason = "is a guess: it reads each row as a vector, and these columns as its entries"
        _add_weighted(uses, rows.adding(reason, vector=vector))
    elif (group and uses.found) or not (uses.found or uses.choices):
        plain = as_catalogue(rows, group)
        ranks = possible_weights(plain.roles)
        is_priced = any(rank.is_evident for rank in ranks.values()) or plain.options.weight is not None
        if is_priced or (not uses.lists_nodes and (group or len(ranks) <= _MOST_WEIGHTS)):
            _add_weighted(uses, plain)


def _add_weighted(uses: Uses, given: Suggestion) -> None:
    """A use for the evident weight, or for each of a few possible ones."""
    table, options = given.roles.table, given.options
    if options.weight is not None or options.blend is not None:
        _add(uses, given)
        return
    if table.blend:
        _add(uses, given.adding("covers every mix of the files' distances", blend=list(table.blend)))
        return
    ranks = possible_weights(given.roles)
    uses.doubts += unit_doubts(table)
    if not ranks:
        _add_unweighted(uses, given)
    elif ranks[first := next(iter(ranks))].is_evident or (len(ranks) == 1 and not uses.lists_nodes):
        _add(uses, weighing(given, first, ranks))
    elif len(ranks) <= _MOST_WEIGHTS and not uses.lists_nodes:
        for name in ranks:
            _add(uses, weighing(given, name, {name: ranks[name]}), f", if {shown(name)} is what each costs")
    else:
        added = command_line(replace(given.options, nodes=None).arguments())
        beside = f", beside {added}" if added else ""
        among = listed(ranks) if len(ranks) <= _MOST_NAMED else "those above"
        uses.choices.append(
            f"To find which losses add most to the cost, give --weight{beside}. It is what each "
            f"{'unit' if given.options.quantity else 'row'} costs: a formula, or a column among {among}."
        )


def _add_unweighted(uses: Uses, given: Suggestion) -> None:
    """Without a weight, the damage can still count links on a route, or what is no longer to be had."""
    options = given.options
    if options.fills is not None or options.vector is not None:
        aim = (
            "leave the most posts unfilled"
            if options.vector is None
            else "leave the fewest independent vectors"
        )
        terms = {"weight": "0", "penalty": "1" if options.penalty is None else options.penalty}
        chosen = given.adding("counts what is lacking, as no column of costs varies", **terms)
        uses.found.append(Use(chosen, chosen.problem(), aim))
    elif {"trips", "route", "penalty", "keep_rank", "take", "needs"} & set(uses.rows.options.given()):
        _add(uses, given.adding("only counts elements, as no column of costs varies", weight="1"))


def _add(uses: Uses, given: Suggestion, condition: str = "") -> None:
    """The options have a weight. On roads they gain trips, if they have none."""
    table, options = given.roles.table, given.options
    if is_for_routes(given.roles.source, table, options):
        if options.weight is None and options.blend is None:  # Beside --demand, a weight must be named.
            given = given.changing(weight=quoted(table.weight or ""))
        for changes, reason in likely_trips(table, options):
            chosen = directed(given.adding(reason, **changes))
            try:
                uses.found.append(Use(chosen, chosen.problem(), condition=condition))
            except InputError as error:
                uses.doubts.append(
                    f"the network seems to be one of roads, but has no shortest routes: {error}"
                )
            else:
                return
        if options.follower.name == "routes":
            given = directed(given)
    uses.found.append(Use(given, given.problem(), condition=condition))
