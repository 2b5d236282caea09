"""Experience studies: actual claims and lapses against those of the standard assumptions (A/E).

Build a `Window`, pass it to `exposure_study` and `claims_study`, and add their results with
`Study.total`. `actual_to_expected` then gives the ratios and their intervals.
"""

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
