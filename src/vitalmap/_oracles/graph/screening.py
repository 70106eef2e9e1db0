"""The local bounds of many rivals at once, in floating point."""

import numpy as np

from ..._model.matroids import Graphic, Indices
from ..._model.weights import ROUNDOFF, Floats
from ..ordering import GreedyOrder
from . import forests


class GraphScreening:
    def __init__(self, centre: GreedyOrder, rivals: Indices, values: Floats, error: float) -> None:
        assert isinstance(centre.matroid, Graphic)
        outside = np.ones(len(centre.everything), np.bool_)
        outside[centre.base] = False
        self._graph = len(centre.matroid.nodes), centre.matroid.ends, centre.base, centre.everything[outside]
        self._rivals, self._values = rivals, values
        largest = float(np.abs(values).max(initial=0.0))
        # The errors of the edges that two bases share cancel, but summing those edges still rounds.
        self.margin = 8 * (rivals.shape[1] + 1) * error + (len(centre.base) + 8) ** 2 * 2 * ROUNDOFF * largest

    def damages(self) -> Floats:
        return forests.damages(*self._graph, self._rivals, self._values.mean(axis=0))

    def excesses(self, champion: int) -> tuple[Floats, Floats]:
        orders = self._values.argsort(axis=1)
        with_nothing = np.concatenate([self._rivals, np.full((1, self._rivals.shape[1]), -1)])
        excess = forests.excesses(*self._graph, with_nothing, self._rivals[champion], orders, self._values)
        return excess[:-1], -excess[-1]
