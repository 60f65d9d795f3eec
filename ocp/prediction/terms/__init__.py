"""What is known about the future. Each term serves as a weighted cost or as a hard constraint."""

from ocp.prediction.terms.avoid import Avoid
from ocp.prediction.terms.floor import Floor
from ocp.prediction.terms.no_skate import NoSkate
from ocp.prediction.terms.rate_limits import RateLimits
from ocp.prediction.terms.reach import Reach
from ocp.prediction.terms.term import Term

__all__ = ["Avoid", "Floor", "NoSkate", "RateLimits", "Reach", "Term"]
