"""All that `vitalmap` re-exports."""

from .._oracles.approximate import Query as Query
from .answers import Curve as Curve
from .answers import CurveStep as CurveStep
from .answers import Evaluation as Evaluation
from .answers import Loss as Loss
from .answers import Protection as Protection
from .answers import Ranking as Ranking
from .answers import Witness as Witness
from .answers import Worst as Worst
from .blocking import Blocking as Blocking
from .blocking import block as block
from .questions import curve as curve
from .questions import evaluate as evaluate
from .questions import protect as protect
from .questions import rank as rank
from .questions import worst as worst
from .result import Outcome as Outcome
from .result import Piece as Piece
from .result import Region as Region
from .result import Result as Result
from .result import Strategy as Strategy
from .solving import solve as solve
from .verifying import Verification as Verification
from .verifying import verify as verify

load = Result.load
