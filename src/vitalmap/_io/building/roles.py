"""What the rows of a table are, and what each of its columns is for."""

from collections.abc import Mapping
from dataclasses import replace

from ..._errors import InputError
from ..._model.wording import shown
from ..follower_choice import OFFER_OPTIONS
from ..geometry.coordinates import DISTANCE
from ..options import MATROID_OPTIONS, Aside, ModelOptions, Note, flag, silent
from ..tables.arcs import as_arcs
from ..tables.cells import label
from ..tables.edges import with_network
from ..tables.matching import find
from ..tables.table import Table, column_names, spread_columns
from .caveats import several_circuits
from .elements import Elements
from .formula import weight_candidates
from .naming import element_names, joined, usual_id_column
from .network import connected, refuse_idle_snap
from .node_columns import NodeColumns
from .offers.columns import OfferColumns
from .placement import ComputedDistance, with_places
from .protection import row_mask
from .removals import Removals
from .risk_tables.members import SourceRows
from .selection import Selection, without_zones


class ColumnRoles:
    """The chosen rows of a table with their network. It needs no weight, so `inspect` can use it too."""

    def __init__(self, table: Table, options: ModelOptions, note: Note) -> None:
        self.options = options
        self.note = note
        self.source = table
        """All the rows, chosen or not."""
        self.selection = Selection(options, note)
        self.from_graph = table.network is not None
        """Whether the source's format gives the network."""
        mask = row_mask(table, options.protected)
        if options.drop_zones:
            table = without_zones(table, note)
        self.table = self.selection.apply(table, last=False)
        self._check_matroid_options()
        self.vector: list[str] = []
        if options.vector is not None:
            self.table, self.vector = spread_columns(options.vector, self.table, "--vector")
        self.group = self._columns("group")
        self.ends: list[str] = []
        self.distance: ComputedDistance | None = None
        self._find_network()
        may_fill_nodes = options.fill and (options.uses_nodes or options.risk_sources) and self.table.network
        of_nodes = self.nodes().names if may_fill_nodes else ()
        self.table = self.selection.apply(self.table, last=True, of_nodes=of_nodes)
        self._find_arcs()
        self.offers = OfferColumns(self.table, options)
        self.removals = Removals(self.table, self.nodes() if self.table.network else None, options, mask)
        self.id = self._columns("id")
        if not self.id and not self.from_graph:
            self._guess_id()

    @property
    def computed(self) -> str | None:
        """The column of distances, if the source does not have it."""
        return DISTANCE if self.distance else None

    def nodes(self) -> NodeColumns:
        assert self.table.network
        return NodeColumns(self.table.network, self.table.origin, self.options, self.note)

    def classes(self) -> list[str]:
        """The columns that sort the elements into risks, factors or caps, and so are no weights."""
        varied = (find(label(name), self.table.columns) for name in self.options.vary or ())
        return [*self.removals.risks, *filter(None, varied), *self.offers.classes]

    def taken(self) -> list[str]:
        """The columns that say what the elements are, how much they supply, and what removing them costs."""
        terms = filter(None, (self.removals.cost, self.removals.protected))
        posts = self.offers.posts.columns if self.offers.posts else []
        return [*self.ends, *self.vector, *self.group, *posts, *self.offers.amounts, *self.id, *terms]

    def names(self, table: Table, numeric: list[str]) -> tuple[list[str], dict[str, str]]:
        """The ids and the labels of a table with a row for each element. `numeric` are the columns in use."""
        ids, labels = element_names(table, self.id, [*self.taken(), *numeric], self.group, self.note)
        if not self.options.lose_nodes:
            for doubt in several_circuits(table, ids, self.removals.cost):
                self.note(doubt)
        return ids, labels

    def source_rows(self, elements: Elements) -> SourceRows:
        """All the rows, with the ids and the ends that they would have if none were left out."""
        table = replace(self.source, ids=self.table.ids)
        if table.network is None and self.table.network:
            has_ends = self.ends and set(self.ends) <= set(table.columns)
            # Of a network that has no names for its nodes, nothing else is needed.
            unnamed = replace(table, network=replace(self.table.network, anonymous=True))
            table = with_network(table, self.ends, silent) if has_ends else unnamed
        if self.id and set(self.id) <= set(table.columns):
            return SourceRows(table, joined(table, self.id), self.ends, elements)
        return SourceRows(table, element_names(table, [], self.taken(), [], silent)[0], self.ends, elements)

    def knows_matroid(self) -> bool:
        if self.table.network is not None or self.options.is_catalogue:
            return True
        return not {"vector", "independent"}.isdisjoint(self.options.given())

    def obvious_weight(self) -> str | None:
        """The format's own weight, a column called weight, the only free numeric column, or the distance."""
        table = self.table
        named = table.weight or find("weight", table.columns)
        if named and named not in self.offers.amounts:
            return named
        if candidates := weight_candidates(table, [*self.taken(), *self.classes(), self.computed or ""]):
            return candidates[0] if len(candidates) == 1 else None
        # In a diagram, the numbers written on the edges say more than how long these were drawn.
        if self.from_graph and "label" in table.columns and table.is_numeric("label"):
            return "label"
        return self.computed

    def _check_matroid_options(self) -> None:
        options, table = self.options, self.table
        if table.network:
            options.refuse(
                ["ends", "group", "take", "vector", *OFFER_OPTIONS], f"{table.origin} is a network already"
            )
        kinds = [flag(name) for name in options.given() if name in MATROID_OPTIONS]
        if len(kinds) > 1:
            raise InputError(f"{' and '.join(kinds)} describe different matroids; give only one")
        self._check_catalogue_options()

    def _check_catalogue_options(self) -> None:
        options = self.options
        if not options.is_catalogue:
            for name in ("quantity", "at_most"):
                if name in options.given():
                    raise InputError(
                        f"{flag(name)} needs --take or --needs: how much is to be bought from the offers; "
                        "for the links of a network, see --capacity"
                    )
            if options.group is not None:
                raise InputError("--group needs --take: how many elements to take from each group")
        if options.needs is not None and isinstance(options.take, Mapping):
            raise InputError("--needs and --take both give an amount for each group or post; give only one")
        if options.group is None and options.fills is None:
            if isinstance(options.take, Mapping):
                raise InputError("a count for each group needs --group: the column that names the groups")
            options.refuse(["needs"], "there is neither --group nor --fills; --take gives a single amount")
        if options.group is None:
            options.refuse(["small_groups"], "there are no groups without --group")

    def _find_network(self) -> None:
        options = self.options
        if not self.knows_matroid():
            self.table, self.ends = connected(self.table, self.selection, options, self.note)
        refuse_idle_snap(self.table, self.ends, options)
        if self.table.network:
            self.table, self.distance = with_places(self.table, self.ends, options, self.note)
        else:
            reason = f"{self.table.origin} is not read as a network"
            options.refuse(["nodes", "coordinates"], reason)
            options.refuse(["demand", "sources", "lose_nodes", "trips", "route"], reason)

    def _find_arcs(self) -> None:
        """A table's rows are arcs once the user says how to merge them."""
        network = self.table.network
        if network and not self.from_graph and self.options.opposite is not None:
            self.table = as_arcs(self.table)
        elif network is None or network.arcs is None:
            self.options.refuse(["opposite"], f"{self.table.origin} has no directed arcs")

    def _columns(self, option: str) -> list[str]:
        given = getattr(self.options, option)
        names = [] if given is None else column_names(given, self.table)
        return [self.table.column(name, flag(option)) for name in names]

    def _guess_id(self) -> None:
        if guess := usual_id_column(self.table, self.taken()):
            self.id = [guess]
            if guess.casefold() != "id":
                self.note(Aside(f"elements are named by column {shown(guess)}; --id chooses another"))
