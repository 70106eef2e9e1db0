"""The public face: plain Python types around the inner ones. `vitalmap` re-exports it."""

from .._oracles.approximate import Query as Query
from .blocking import Blocking as Blocking
from .blocking import block as block
from .result import Outcome as Outcome
from .result import Piece as Piece
from .result import Region as Region
from .result import Result as Result
from .result import Strategy as Strategy
from .solving import solve as solve
from .verifying import Verification as Verification
from .verifying import verify as verify

load = Result.load
