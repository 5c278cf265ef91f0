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
from ground_motions.components import GroundMotion, accelerations_of, components_of
from ground_motions.errors import Doubt, InputError
from ground_motions.scaling import Periods
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model, Response
from models.damping import DASHPOTS, without_dashpots
from models.quantities import responses

from ..driver.adaptive import Adaptive
from ..driver.recorders import Probe
from ..driver.static import Static, StressLaw
from ..execution.runner import Runner
from ..post import diagrams
from ..post.capacity import Diagram, NoEstimate, Pattern, Push, labelled
from ..post.modes import Mode
from ..post.outcomes import Outcome
from ..post.rest import with_free_vibration
from .drifts import Drifts
from .dynamics import ENOUGH_MASS, Dynamics
from .patterns import Patterns
from .pushovers import Pushovers
from .settings import Settings

if TYPE_CHECKING:
    from .reduction import Reduction

TINY = 1e-4 * G  # a load's acceleration under which nothing yields, m/s²
MOST_STEPS = 200_000_000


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
    """Arrays over the responses follow the rows of `labels`: their `quantity`, `location` and `unit`.

    Shaken along several axes, it has a part for each, with that axis's modes and pushovers and the `whole`'s responses.
    Shaken along one, it is its own only part.
    """

    def __init__(self, dynamics: Dynamics, whole: "Structure | None" = None) -> None:
        self.dynamics, self.settings, self.runner = dynamics, dynamics.settings, dynamics.runner
        self.model, self.mesh, self.axis = model, mesh, axis = dynamics.model, dynamics.mesh, dynamics.level[0]
        self.modes, self.fundamental = dynamics.excited, dynamics.fundamental
        self.patterns, self.along = Patterns(dynamics, axis), "xyz"[axis] if whole else ""

        massive = set(mesh.dofs[dynamics.mass.diagonal() > 0, 0].tolist())
        self.responses: list[Response] = (
            whole.responses if whole else responses(model, mesh, dynamics.axes, massive)
        )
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
        self.pushovers = Pushovers(slow, self.probe, free, self.control, step, self.runner, self.along)
        self.reductions: dict[str, Reduction] = {}
        several = len(dynamics.axes) > 1
        self.parts: list[Structure] = (
            [Structure(dynamics.along(k), self) for k in dynamics.axes] if several else [self]
        )
        self._doubts, self._static_ran = [] if several else list(self._left_out()), False

    @property
    def family(self) -> list["Structure"]:
        """Itself and its parts."""
        return list(dict.fromkeys([self, *self.parts]))

    @property
    def level(self) -> list["Structure"]:
        """The parts along horizontal axes; or else the vertical one."""
        return [part for part in self.parts if part.axis in self.dynamics.level]

    @property
    def periods(self) -> Periods:
        def needed(modes: Sequence[Mode]) -> float:
            held = np.cumsum([mode.mass_ratio for mode in modes])
            return modes[min(int(np.searchsorted(held, ENOUGH_MASS)), len(modes) - 1)].period

        parts = self.level
        return Periods(
            [part.fundamental.period for part in parts], min(needed(part.dynamics.found) for part in parts)
        )

    def felt(self, modes: Sequence[Mode]) -> Array:
        """How much of each component shakes each mode's oscillator: its Γ along that axis over its own. A row a mode."""
        if len(self.parts) == 1:
            return np.ones((len(modes), 1))
        return np.array([self.dynamics.influences[self.dynamics.axes] @ m.shape / m.participation for m in modes])

    def felt_by(self, mode: Mode, motion: GroundMotion) -> Record:
        """The record that shakes that mode's oscillator."""
        return replace(components_of(motion)[0], acceleration=self.felt([mode])[0] @ accelerations_of(motion))

    @property
    def rigid(self) -> Array:
        """A row a component: 1 for each absolute acceleration along it, which is all that a rigid structure has."""
        axes = [r.terms[0].position if r.kind == "acceleration" else -1 for r in self.responses]
        return 1.0 * np.equal.outer(self.dynamics.axes, axes)

    def ground(self, motion: GroundMotion) -> Array:
        """Its accelerations, a row an axis; with time to come to rest, if a response needs that."""
        if "residual" not in self.kinds:
            return accelerations_of(motion)
        return with_free_vibration(accelerations_of(motion), motion.dt, max(self.periods.fundamental))

    def rows(self, *quantities: str) -> Array:
        """Which responses are of these quantities, along any of its own axes."""
        names = [name + f"_{part.along}" * bool(part.along) for name in quantities for part in self.parts]
        return self.labels.quantity.isin(names).to_numpy()

    @property
    def notes(self) -> list[str]:
        """What its analyses so far have assumed or left out."""
        stored = self.runner.store.notes if self.runner.store else []
        return [*self.model.notes, *self.dynamics.notes, *(d for one in self.family for d in one._doubts), *stored]

    @property
    def outcomes(self) -> list[Outcome]:
        """How each of its analyses so far has ended."""
        pushed = [outcome for one in self.family for outcome in one.pushovers.outcomes.values()]
        return [Outcome("eigen"), *pushed, *[Outcome("static")] * any(one._static_ran for one in self.family)]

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

    def reduction(self, records: Sequence[GroundMotion], alone: Mode | None = None) -> "Reduction":
        """The reduced model of the whole, or of one mode `alone`, fitted once for a study's strongest `records`."""
        from .reduction import Reduction  # it loads numba, which most studies need later or never

        if self.dynamics.viscous:
            kinds = {c[1] for c in self.model.commands if c[0] == "damping" or c[1:2] in [(d,) for d in DASHPOTS]}
            named = ", ".join(sorted(kinds)) or "viscous materials"
            raise InputError(
                f"A cyclic pushover is too slow to measure the model's {named}. Use quick-tha instead."
            )
        name = f"mode {alone.number}" if alone else "coupled"
        name = str(labelled(name, self.along))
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
        self.pushovers.note("pushover", name, run)
        if len(run.arrays.get("forces", ())) < 2:
            raise NoEstimate(f"The adaptive pushover failed. {run.message}")
        moves, forces, responses = (run.arrays[part] for part in ("displacements", "forces", "responses"))
        pattern, shear = replace(first.pattern, name=name), forces.sum(axis=1)
        control = None if self.control is None else moves[:, self.control]
        return Push(pattern, shear, moves, responses - responses[0], shear, control, run.message, along=self.along)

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

    @property
    def shortest(self) -> float:
        """The shortest period that THA must follow: of the chosen modes, but of vertical ones only the fundamental."""
        return min((part.modes[-1] if part in self.level else part.fundamental).period for part in self.parts)

    def substeps(self, record: GroundMotion) -> int:
        """THA's steps a sample: 100 a period of the fundamental mode, and 30 of the shortest chosen; at most 20."""
        if wanted := self.settings.time_step:
            count = math.ceil(record.dt / wanted - 1e-9)
            if count * record.npts > MOST_STEPS:
                raise InputError(
                    f"A time step of {wanted:g} s makes over {MOST_STEPS:,} steps. Give a longer one."
                )
            return count
        # A mode much stiffer than the record's sampling only follows the ground.
        wanted = min(
            min(part.fundamental.period for part in self.level) / 100, max(self.shortest, 2 * record.dt) / 30
        )
        return min(math.ceil(record.dt / wanted - 1e-9), 20)

    @cached_property
    def drifts(self) -> Drifts:
        return Drifts(self)

    @cached_property
    def first_mode_push(self) -> Push:
        """The fundamental mode's pushover, until it has lost half its strength or is past any real drift."""
        pattern = self.fundamental.pattern
        self.pushovers.reach([(pattern, G / self.model.metres)])
        while not (push := self.pushovers[pattern]).end:
            if push.factor[-1] < 0.5 * push.factor.max() or self.drifts.largest(np.abs(push.responses[-1])) > 0.1:
                break
            self.pushovers.extend([pattern])
        return push

    def _control(self) -> int | None:
        """The row of the control displacement."""
        node = self.model.control
        if node is None and self.model.floors:
            node = self.model.floors[-1]
        if node is not None and (node, self.axis) not in self.mesh.row:
            raise InputError(f"The model has no node {node} to control. Check its tag.")
        return None if node is None else self.mesh.row[node, self.axis]

    def _left_out(self) -> Iterator[Doubt]:
        storeys = 0 if self.along == self.model.up else len(self.model.floors) - 1
        wanted = {"storey_shear": storeys, "base_shear": "base_shear" in self.model.quantities}
        if 0 < self.rows("floor_acceleration").sum() < len(self.model.floors):
            yield Doubt(
                f"A floor_acceleration along {'xyz'[self.axis]} is left out where the floor's own node is held that way."
            )
        for name, count in wanted.items():
            if self.rows(name).sum() < count:
                yield Doubt(
                    f"A {name} is left out: a constraint carries it, and OpenSees does not give that force."
                )

    def _static(self, forces: list[Array]) -> dict[str, Array]:
        self._static_ran = True
        return self.runner.require(Static(self.model, self.probe, np.array(forces)), "static").arrays
