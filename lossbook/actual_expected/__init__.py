"""Experience studies: what happened, against what the standard assumptions expected."""

from lossbook.actual_expected.exposure import (
    Lives,
    Study,
    Window,
    claims_study,
    exposure_study,
    time_on_claim,
)
from lossbook.actual_expected.ratios import actual_to_expected

__all__ = [
    "Lives",
    "Study",
    "Window",
    "actual_to_expected",
    "claims_study",
    "exposure_study",
    "time_on_claim",
]
