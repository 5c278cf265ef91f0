"""A structure's linear static responses: under gravity, under each mode's forces, and under any other pattern."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ground_motions import G
from ground_motions.errors import Cause, Doubt
from ground_motions.units import Array

from ..driver.static import Static, StressLaw
from ..post.capacity import Pattern
from .dynamics import Dynamics
from .responses import Responses

TINY = 1e-4 * G  # a load's acceleration under which nothing yields, in m/s²
ALIKE = 0.02  # of the largest displacement: how near the static ones must be to those that the mode shapes give


class Statics:
    """Runs each static analysis when it is first needed. `ran` says whether any has been."""

    def __init__(self, dynamics: Dynamics, responses: Responses) -> None:
        self.dynamics = dynamics
        self.model = dynamics.model
        self.responses = responses
        self.ran = False
        self.doubts: list[Doubt] = []

    @cached_property
    def gravity(self) -> Array:
        """Gravity's part in each response that includes it, and zero in the others."""
        return self.responses.totals * (self._run([])["gravity"] if self.model.has_gravity else 0.0)

    @cached_property
    def modal(self) -> Array:
        """rₙˢᵗ, of shape (modes, responses) (Chopra and Goel 2002, Eq. 12)."""
        modes = self.dynamics.excited
        static = self.linear([mode.pattern for mode in modes])
        # Displacements follow from the mode shapes. They differ from the static ones only in a model that cracks or
        # opens under the smallest load.
        shapes = np.array([mode.participation * mode.shape / mode.omega**2 for mode in modes])
        exact = self.responses.from_displacements(shapes)
        nodal = ~np.isnan(exact[0])
        measured = static[:, nodal]
        static[:, nodal] = exact[:, nodal]
        if nodal.any() and np.nanmax(np.abs(measured - static[:, nodal])) > ALIKE * np.nanmax(np.abs(measured)):
            poor = "The model's stiffness changes under the smallest load, so linear methods describe it poorly."
            self.doubts.append(Doubt(Cause.MODEL, poor))
        return static

    def linear(self, patterns: Sequence[Pattern]) -> Array:
        """The linear responses at a load factor of 1, of shape (patterns, responses). Plastic ones are NaN."""
        factors = np.array([TINY / self.model.metres / np.abs(pattern.shape).max() for pattern in patterns])
        forces = [factor * pattern.forces for factor, pattern in zip(factors, patterns, strict=True)]
        return np.where(
            self.responses.of_kind("plastic"), np.nan, self._run(forces)["responses"] / factors[:, None]
        )

    def stress_law(self, materials: Array, stresses: Array) -> Array:
        """What each of the `materials`, by its tag, gives at the strain that would give `stresses` elastically."""
        job = StressLaw(self.model, materials, stresses)
        return self.dynamics.runner.require(job, "stress-strain").arrays["stresses"]

    def _run(self, forces: list[Array]) -> dict[str, Array]:
        self.ran = True
        job = Static(self.model, self.responses.probe, np.array(forces))
        return self.dynamics.runner.require(job, "static").arrays
