"""The cheapest basis. Networks and catalogues have words of their own."""

from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Graphic, Linear, Partition
from .catalogue import CatalogueSubject
from .forest import ForestSubject
from .matroid import BasisSubject, CustomSubject, VectorSubject


def basis_subject(problem: BasisProblem) -> BasisSubject:
    match matroid := problem.follower.matroid:
        case Graphic():
            return ForestSubject(problem, matroid)
        case Partition():
            return CatalogueSubject(problem, matroid)
        case Linear():
            return VectorSubject(problem, matroid)
    return CustomSubject(problem)
