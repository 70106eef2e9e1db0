"""The buyer of amounts. Volumes and posts have words and drawings of their own."""

from ...._model.followers.offers import OffersProblem
from .buyer import OffersSubject
from .posts import PostsSubject
from .volumes import VolumesSubject


def offers_subject(problem: OffersProblem) -> OffersSubject:
    return (PostsSubject if problem.follower.polymatroid.has_posts else VolumesSubject)(problem)
