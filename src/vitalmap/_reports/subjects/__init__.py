"""What a report is about. Each subject has its own words and columns, and only `subject_of` chooses one."""

from ..._model.matroids import Linear, Partition
from ..._model.problem import Problem
from .catalogue import Catalogue
from .network import Network
from .subject import Subject, Vectors
from .supply import SupplyNetwork

__all__ = ["Subject", "subject_of"]


def subject_of(problem: Problem) -> Subject:
    if graph := problem.network:
        return SupplyNetwork(problem, graph, problem.demand) if problem.demand else Network(problem, graph)
    if isinstance(problem.matroid, Partition):
        return Catalogue(problem, problem.matroid)
    return Vectors(problem, problem.matroid) if isinstance(problem.matroid, Linear) else Subject(problem)
