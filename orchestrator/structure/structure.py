"""A model's responses, and the static analyses that methods read them from."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ground_motions import G, Record
from ground_motions.errors import Doubt, InputError
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model
from models.damping import DASHPOTS, without_dashpots
from models.quantities import floor_heights, responses

from ..driver.adaptive import Adaptive
from ..driver.recorders import Probe
from ..driver.static import Static, StressLaw
from ..execution.runner import Runner
from ..post import diagrams
from ..post.capacity import Diagram, NoEstimate, Pattern, Push
from ..post.modes import Mode
from ..post.outcomes import Outcome
from .dynamics import Dynamics
from .patterns import Patterns
from .pushovers import Pushovers
from .settings import Settings

if TYPE_CHECKING:
    from .reduction import Reduction

TINY = 1e-4 * G  # a load's acceleration under which nothing yields, m/s²
MOST_STEPS = 200_000_000
LOWEST_STOREY = 1.5  # m; anything lower is a bearing


@contextmanager
def opened(model: Model, settings: Settings, demand: Demand | None = None) -> Iterator["Structure"]:
    """The structure, for as long as its worker processes live. `demand` serves only to choose modes by energy."""
    if not isinstance(model, Model):
        raise InputError(
            f"{model!r} is not a Model. Call a builder, such as sac9(), or load_model() for your own."
        )
    with closing(Runner(settings.workers or 1, settings.timeout, settings.store, settings.cluster)) as runner:
        yield Structure(Dynamics(model, settings, runner, demand))


class Structure:
    """Arrays over the responses follow the rows of `labels`: their `quantity`, `location` and `unit`."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics, self.settings, self.runner = dynamics, dynamics.settings, dynamics.runner
        self.model, self.mesh, self.axis = model, mesh, axis = dynamics.model, dynamics.mesh, self.settings.axis
        self.modes, self.fundamental = dynamics.excited, dynamics.fundamental
        self.patterns = Patterns(dynamics, axis)

        self.responses = responses(model, mesh, axis, set(mesh.dofs[dynamics.mass.diagonal() > 0, 0].tolist()))
        if not self.responses:
            raise InputError("The model has no responses. Give it floors, quantities or responses.")
        rows = [(r.quantity, r.location, model.unit(r.unit)) for r in self.responses]
        self.labels = pd.DataFrame(rows, columns=["quantity", "location", "unit"])
        self.kinds = np.array([response.kind for response in self.responses])
        self.totals = np.array([response.total for response in self.responses])  # which include gravity's part
        self.probe = Probe.of(response.terms for response in self.responses)

        self.control = self._control()
        free, step = dynamics.free[axis], self.settings.push_step
        slow = replace(model, commands=without_dashpots(model.commands))
        self.pushovers = Pushovers(slow, self.probe, free, self.control, step, self.runner)
        self.reductions: dict[str, Reduction] = {}
        self._doubts, self._static_ran = list(self._left_out()), False

    @property
    def notes(self) -> list[str]:
        """What its analyses so far have assumed or left out."""
        stored = self.runner.store.notes if self.runner.store else []
        return [*self.model.notes, *self.dynamics.notes, *self._doubts, *stored]

    @property
    def outcomes(self) -> list[Outcome]:
        """How each of its analyses so far has ended."""
        return [Outcome("eigen"), *self.pushovers.outcomes.values(), *[Outcome("static")] * self._static_ran]

    @cached_property
    def dofs(self) -> pd.DataFrame:
        """`node` and `dof` of each row of a vector: x, y or z for a translation, else its number from 1."""
        node, dof = self.mesh.dofs.T
        names = np.where(dof < self.mesh.ndm, np.array(["x", "y", "z"])[dof % 3], (dof + 1).astype(str))
        return pd.DataFrame({"node": node, "dof": names})

    @cached_property
    def gravity(self) -> Array:
        """Gravity's part in each response that includes it, and zero in the others."""
        return self.totals * (self._static([])["gravity"] if self.model.has_gravity else 0.0)

    @cached_property
    def modal_static(self) -> Array:
        """rₙˢᵗ, a row a mode (Chopra and Goel 2002, Eq. 12)."""
        static = self.linear([mode.pattern for mode in self.modes])
        # Displacements follow from the mode shapes. They differ from the static ones only in a model that cracks or
        # opens under the smallest load.
        exact = self.nodal(np.array([mode.participation * mode.shape / mode.omega**2 for mode in self.modes]))
        nodal = ~np.isnan(exact[0])
        measured, static[:, nodal] = static[:, nodal], exact[:, nodal]
        if nodal.any() and np.nanmax(np.abs(measured - static[:, nodal])) > 0.02 * np.nanmax(np.abs(measured)):
            poor = "The model's stiffness changes under the smallest load, so linear methods describe it poorly."
            self._doubts.append(Doubt(poor))
        return static

    def nodal(self, shapes: Array) -> Array:
        """The responses that displacements alone decide, for each row of `shapes`; and NaN for the others."""
        values = np.full((len(shapes), len(self.responses)), np.nan)
        for index, response in enumerate(self.responses):
            if not any(term.request for term in response.terms):
                values[:, index] = sum(
                    t.factor * shapes[:, self.mesh.row[t.tag, t.position]] for t in response.terms
                )
        return values

    def reduction(self, records: Sequence[Record], alone: Mode | None = None) -> "Reduction":
        """The reduced model of the whole, or of one mode `alone`, fitted once for a study's strongest `records`."""
        from .reduction import Reduction  # it loads numba, which most studies need later or never

        if self.dynamics.viscous:
            kinds = {c[1] for c in self.model.commands if c[0] == "damping" or c[1:2] in [(d,) for d in DASHPOTS]}
            named = ", ".join(sorted(kinds)) or "viscous materials"
            raise InputError(
                f"A cyclic pushover is too slow to measure the model's {named}. Use quick-tha instead."
            )
        name = f"mode {alone.number}" if alone else "coupled"
        if name not in self.reductions:
            self.reductions[name] = Reduction(self, records, alone)
        return self.reductions[name]

    def linear(self, patterns: Sequence[Pattern]) -> Array:
        """The linear responses to each pattern at a load factor of 1. Plastic ones are absent."""
        sizes = np.array([TINY / self.model.metres / np.abs(pattern.shape).max() for pattern in patterns])
        forces = [size * pattern.forces for size, pattern in zip(sizes, patterns, strict=True)]
        return np.where(self.kinds == "plastic", np.nan, self._static(forces)["responses"] / sizes[:, None])

    def adaptive(self, name: str, demand: Demand, roof: float) -> Push:
        """An adaptive pushover until the roof has moved by `roof`. Its load factor is the base shear."""
        first, periods = self.fundamental, np.geomspace(0.02, 10, 100)
        periods = np.clip(periods, *np.quantile(demand.usual_periods, [0, 1]))
        sd = demand.sd(periods, first.damping)
        start = 1e-3 * G / self.model.metres / first.omega**2  # the steps do not depend on how far it goes
        count = math.ceil(math.log(max(roof / start, 2)) / math.log(1 + 4 * self.settings.push_step))
        increments = np.diff(start * (1 + 4 * self.settings.push_step) ** np.arange(count + 1), prepend=0)
        job = Adaptive(
            self.pushovers.model, self.probe, self.model.floors[1:], self.axis, self.dynamics.influences[self.axis],
            periods, sd / sd.max(), first.omega**2 * float(self.dynamics.totals[self.axis]), increments,
        )  # fmt: skip
        (run,) = self.runner.run([job], "adaptive pushover")
        self.pushovers.outcomes["pushover", name] = Outcome("pushover", np.nan, np.nan, name, *run.ending)
        if len(run.arrays.get("forces", ())) < 2:
            raise NoEstimate(f"The adaptive pushover failed. {run.message}")
        moves, forces, responses = (run.arrays[part] for part in ("displacements", "forces", "responses"))
        pattern, shear = replace(first.pattern, name=name), forces.sum(axis=1)
        control = None if self.control is None else moves[:, self.control]
        return Push(pattern, shear, moves, responses - responses[0], shear, control, run.message)

    def stress_law(self, materials: Array, stresses: Array) -> Array:
        """What each material gives at the strain that would give `stresses` if it stayed elastic."""
        return self.runner.require(StressLaw(self.model, materials, stresses), "stress-strain").arrays["stresses"]

    def equivalent(self, reference: Pattern | None = None) -> Diagram:
        return diagrams.equivalent(self.mesh.along(self.axis), self.control, reference)

    def representative(self) -> Diagram:
        return diagrams.representative(self.dynamics.mass, self.dynamics.influences[self.axis])

    def controls(self, pattern: Pattern) -> bool:
        """Whether there is a control node, and the pattern moves it."""
        along = np.abs(pattern.shape * self.mesh.along(self.axis))
        return self.control is not None and bool(along[self.control] > 1e-3 * along.max())

    def control_per_unit(self, pattern: Pattern) -> float:
        """The control displacement for a D of 1, |Γφ| there (Eq. 20); or 1, where no control moves and D serves."""
        return abs(float(pattern.shape[self.control])) if self.controls(pattern) else 1.0

    def substeps(self, record: Record) -> int:
        """THA's steps a sample: 100 a period of the fundamental mode, and 30 of the shortest chosen; at most 20."""
        if wanted := self.settings.time_step:
            count = math.ceil(record.dt / wanted - 1e-9)
            if count * record.npts > MOST_STEPS:
                raise InputError(
                    f"A time step of {wanted:g} s makes over {MOST_STEPS:,} steps. Give a longer one."
                )
            return count
        # A mode much stiffer than the record's sampling only follows the ground.
        wanted = min(self.fundamental.period / 100, max(self.modes[-1].period, 2 * record.dt) / 30)
        return min(math.ceil(record.dt / wanted - 1e-9), 20)

    def overdrift(self, peaks: Array) -> str:
        """Why these peaks count as a collapse, if they pass the model's limit on storey drift."""
        limit = self.model.collapse_drift
        if limit and (drift := peaks[self.labels.quantity == "storey_drift_ratio"].max(initial=0)) > limit:
            return f"A storey drift ratio reached {drift:.3f}, past the limit of {limit:g}."
        return ""

    def absurdity(self, peaks: Array) -> str:
        """Why these peaks cannot be believed, if no structure could move so far and stand. An isolator may."""
        quantity, mesh, metres = self.labels.quantity, self.mesh, self.model.metres
        if self.model.floors and (levels := floor_heights(self.model, mesh)) is not None:
            drifts = (quantity == "storey_drift_ratio").to_numpy()
            tall = np.diff(levels)[self.labels.location[drifts] - 1] * metres > LOWEST_STOREY
            ratio, most, what = peaks[drifts][tall].max(initial=0), 0.1, "storey drift ratio"
        else:
            size, moved = (
                np.ptp(mesh.coordinates, axis=0).max(),
                peaks[quantity.str.fullmatch("displacement_[xyz]")],
            )
            ratio = moved.max(initial=0) / size if size * metres > LOWEST_STOREY else 0.0
            most, what = 0.2, "drift, as displacement over the model's size,"
        return f"A {what} of {ratio:.2g} is implausible: a real structure would have collapsed." * bool(
            ratio > most
        )

    def _control(self) -> int | None:
        """The row of the control displacement."""
        node = self.model.control
        if node is None and self.model.floors:
            node = self.model.floors[-1]
        if node is not None and (node, self.axis) not in self.mesh.row:
            raise InputError(f"The model has no node {node} to control. Check its tag.")
        return None if node is None else self.mesh.row[node, self.axis]

    def _left_out(self) -> Iterator[Doubt]:
        wanted = {"storey_shear": len(self.model.floors) - 1, "base_shear": "base_shear" in self.model.quantities}
        for name, count in wanted.items():
            if (self.labels.quantity == name).sum() < count:
                yield Doubt(
                    f"A {name} is left out: a constraint carries it, and OpenSees does not give that force."
                )

    def _static(self, forces: list[Array]) -> dict[str, Array]:
        self._static_ran = True
        return self.runner.require(Static(self.model, self.probe, np.array(forces)), "static").arrays
