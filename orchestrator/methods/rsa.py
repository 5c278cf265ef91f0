"""Response spectrum analysis."""

from dataclasses import dataclass

from .case import Case
from .elastic import response_spectrum_analysis
from .estimate import Estimate
from .method import SPECTRUM_FIRST, AxisByAxis


@dataclass(frozen=True)
class RSA(AxisByAxis):
    """Response spectrum analysis: each mode's elastic peak, combined (Chopra and Goel 2002, Eqs. 16 and 17)."""

    name = "rsa"
    title = "RSA"
    colour = 2
    takes = SPECTRUM_FIRST

    def estimate(self, case: Case) -> Estimate:
        return response_spectrum_analysis(case)
