"""A model's responses, and the static analyses that methods read them from."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ground_motions import G, InputError
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model, Response
from models.quantities import responses

from ..driver.recorders import Probe
from ..driver.static import Static
from ..execution.runner import Driver
from ..execution.store import Store
from ..post.capacity import Pattern
from ..post.modes import Mode
from .dynamics import Dynamics
from .log import Log
from .pushovers import Pushovers
from .settings import Settings

TINY = 1e-4 * G  # a load's acceleration under which nothing yields, m/s²


class Structure:
    """Use it in a `with` block, which ends its worker processes. `demand` serves only to choose modes by energy."""

    def __init__(self, model: Model, settings: Settings, demand: Demand | None = None) -> None:
        if not isinstance(model, Model):
            raise InputError(
                f"{model!r} is not a Model. Call a builder, such as sac9(), or load_model() for your own."
            )
        self.model = model
        self.settings = settings
        self.demand = demand
        self.log = Log(list(model.notes))
        store = Store(settings.store, self.log.warn) if settings.store else None
        self.driver = Driver(settings.workers or 1, settings.timeout, store, settings.cluster)

    def __enter__(self) -> Self:
        try:
            self.dynamics = Dynamics(self.model, self.settings, self.driver, self.log, self.demand)
            self.model, self.mesh = self.dynamics.model, self.dynamics.mesh
            self.modes = [mode for mode in self.dynamics.chosen if mode.excited]
            self.fundamental = max(self.modes, key=lambda mode: mode.mass_ratio)
            self.responses, self.control = self._responses(), self._control()
        except BaseException:
            self.driver.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.driver.close()

    def _responses(self) -> list[Response]:
        massive = set(self.mesh.dofs[self.dynamics.mass.diagonal() > 0, 0].tolist())
        found = responses(self.model, self.mesh, self.settings.axis, massive)
        if not found:
            raise InputError("The model has no responses. Give it floors, quantities or responses.")
        expected = {
            "storey_shear": len(self.model.floors) - 1,
            "base_shear": "base_shear" in self.model.quantities,
        }
        for quantity, count in expected.items():
            if sum(response.quantity == quantity for response in found) < count:
                self.log.warn(
                    f"A {quantity} is left out: a constraint carries it, and OpenSees does not give that force."
                )
        return found

    def _control(self) -> int | None:
        """The row of the control displacement."""
        node = self.model.control
        if node is None and self.model.floors:
            node = self.model.floors[-1]
        if node is not None and (node, self.settings.axis) not in self.mesh.row:
            raise InputError(f"The model has no node {node} to control. Check its tag.")
        return None if node is None else self.mesh.row[node, self.settings.axis]

    @cached_property
    def probe(self) -> Probe:
        return Probe.of(response.terms for response in self.responses)

    @cached_property
    def pushovers(self) -> Pushovers:
        free = self.dynamics.free[self.settings.axis]
        return Pushovers(self.model, self.probe, free, self.control, self.settings, self.driver, self.log)

    @cached_property
    def labels(self) -> pd.DataFrame:
        """`quantity`, `location` and `unit` of each response."""
        rows = [(r.quantity, r.location, self.model.unit(r.unit)) for r in self.responses]
        return pd.DataFrame(rows, columns=["quantity", "location", "unit"])

    @cached_property
    def kinds(self) -> Array:
        return np.array([response.kind for response in self.responses])

    @cached_property
    def totals(self) -> Array:
        """Which responses include gravity's part."""
        return np.array([response.total for response in self.responses])

    @cached_property
    def gravity(self) -> Array:
        """Gravity's part in each response that includes it, and zero in the others."""
        return (
            self.totals * self._static([])["gravity"] if self.model.has_gravity else np.zeros(len(self.responses))
        )

    def pattern(self, mode: Mode) -> Pattern:
        """sₙ = ΓₙMφₙ (Chopra and Goel 2002, Eq. 6a)."""
        gamma = mode.participation
        return Pattern(mode.number, gamma * mode.shape, gamma * mode.inertia, mode.period, mode.damping)

    def control_per_unit(self, pattern: Pattern) -> float:
        """The control displacement for a D of 1, |Γφ| there (Eq. 20); or 1, where no control moves and D serves."""
        along = np.abs(pattern.shape * self.mesh.along(self.settings.axis))
        return (
            float(along[self.control])
            if self.control is not None and along[self.control] > 1e-3 * along.max()
            else 1.0
        )

    def linear(self, patterns: Sequence[Pattern]) -> Array:
        """The linear responses to each pattern at a load factor of 1. Plastic ones are absent."""
        sizes = np.array([TINY / self.model.metres / np.abs(pattern.shape).max() for pattern in patterns])
        forces = [size * pattern.forces for size, pattern in zip(sizes, patterns, strict=True)]
        return np.where(self.kinds == "plastic", np.nan, self._static(forces)["responses"] / sizes[:, None])

    @cached_property
    def modal_static(self) -> Array:
        """rₙˢᵗ, a row a mode (Chopra and Goel 2002, Eq. 12)."""
        static = self.linear([self.pattern(mode) for mode in self.modes])
        # Displacements follow from the mode shapes. They differ from the static ones only in a model that cracks or
        # opens under the smallest load.
        nodal = np.array([not any(term.request for term in response.terms) for response in self.responses])
        shapes = np.array([mode.participation * mode.shape / mode.omega**2 for mode in self.modes])
        measured = static[:, nodal]
        for index in np.flatnonzero(nodal):
            terms = self.responses[index].terms
            static[:, index] = sum(
                term.factor * shapes[:, self.mesh.row[term.tag, term.position]] for term in terms
            )
        if nodal.any() and np.nanmax(np.abs(measured - static[:, nodal])) > 0.02 * np.nanmax(np.abs(measured)):
            self.log.warn(
                "The model's stiffness changes under the smallest load, so linear methods describe it poorly."
            )
        return static

    def _static(self, forces: list[Array]) -> dict[str, Array]:
        run = self.driver.require(Static(self.model, self.probe, np.array(forces)), "static")
        self.log.run("static")
        return run.arrays
