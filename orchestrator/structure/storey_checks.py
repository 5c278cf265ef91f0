"""Proving each storey's drift and shear on the model itself, by one static analysis under a small sideways load."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ground_motions.errors import Cause, Doubt, abridged
from ground_motions.spelling import option
from ground_motions.units import Array
from models.damping import without_dashpots
from models.demands import column_drift
from models.forces import forces_on
from models.members import Kind, Member, Members
from models.mesh import groups
from models.responses import Term
from models.storeys import Storey

from ..driver.recorders import Probe
from ..driver.static import Static
from ..post.outcomes import Status
from .dynamics import Dynamics
from .statics import TINY

BALANCE = 0.02  # of the load above a cut, by which the forces across it may differ from that
RIGID_POST = 0.003  # of its bearings' travel: a storey that drifts less is a post, and its springs are the storey
APART = 0.25  # of the largest storey's drift, by which a column may drift more than its floors say that it does
TOWER = 0.05  # of the mass above a cut, from which a part that stands apart there is a tower of its own


class StoreyChecks:
    """The checks of the `storeys` of a model along one `axis`.

    Attributes:
        storeys: as they are to be measured. One whose shear is not proved has nothing `above` it.
        doubts: what the checks found.
    """

    def __init__(self, dynamics: Dynamics, members: Members, storeys: list[Storey], axis: int) -> None:
        self.members = members
        self.mesh = members.mesh
        self.axis = axis
        self.loads = dynamics.influences[axis] * dynamics.free[axis] * TINY / dynamics.model.metres
        self.storeys = storeys
        self.doubts: list[Doubt] = []

        moved = [[Term(node, axis)] for node in self.mesh.nodes.tolist() if (node, axis) in self.mesh.row]
        # Every element across a cut counts here, and so do those that lead to supports above it.
        carried = [forces_on(self.mesh, storey.above, axis) or moved[0] for storey in storeys]
        model = replace(dynamics.model, commands=without_dashpots(dynamics.model.commands))
        (run,) = dynamics.runner.run([Static(model, Probe.of([*carried, *moved]), self.loads[None])], "static")
        if run.status is not Status.OK:
            unproved = (
                "The storeys' drifts and shears could not be proved, since a small sideways load did not converge."
            )
            self.doubts.append(Doubt(Cause.MODEL, unproved))
            return
        (values,) = run.arrays["responses"]
        self.sway = {
            terms[0].tag: value for terms, value in zip(moved, values[len(storeys) :].tolist(), strict=True)
        }
        self.storeys = [self._proved(storey, shear) for storey, shear in zip(storeys, values, strict=False)]
        self.doubts += [*self._towers(), *self._stray_columns()][:1]

    def _proved(self, storey: Storey, shear: float) -> Storey:
        """The storey, without a `shear` that is not the load above it, and without bearings that are all of its drift."""
        load = self._load_on(storey.above)
        if (
            forces_on(self.mesh, storey.above, self.axis)
            and abs(shear - load) > BALANCE * load + 1e-6 * self.loads.sum()
        ):
            missed = (
                f"Storey {storey.number}'s elements carry {shear / (load or np.nan):.0%} of a load above them."
            )
            self.doubts.append(
                Doubt(Cause.LEFT_OUT, f"{missed} A constraint must carry the rest, so its shear is left out.")
            )
            storey = storey._replace(above=set())
        terms, height = storey.drift(self.mesh, self.members.up, self.axis)
        whole = self.sway[storey.upper] - self.sway[storey.lower]
        if storey.bearings and abs(self._value(terms) * height) < RIGID_POST * abs(whole):
            storey = storey._replace(bearings={})
        return storey

    def _towers(self) -> Iterator[Doubt]:
        """A doubt if the building parts into towers, which nothing joins above some storey."""
        mesh = self.mesh
        for storey in self.storeys:
            links = [
                [node for node in link if node in storey.above]
                for link in (*mesh.elements.values(), *mesh.tied_pairs(self.axis))
            ]
            whole = self._load_on(storey.above)
            towers = [part for part in groups(filter(None, links)) if self._load_on(part) > TOWER * whole > 0]
            if len(towers) > 1:
                yield Doubt(
                    Cause.MODEL,
                    f"From storey {storey.number} up, the model is {len(towers)} separate towers. The storeys' drifts are "
                    f"those of the one with node {storey.upper}, and their shears are of all together. {self._cure}",
                )

    def _stray_columns(self) -> Iterator[Doubt]:
        """A doubt if columns drift more than their floors do as rigid plates, as on a flexible diaphragm."""
        drifts = [
            abs(self._value(storey.drift(self.mesh, self.members.up, self.axis)[0])) for storey in self.storeys
        ]
        largest = max(
            (drift for drift, one in zip(drifts, self.storeys, strict=True) if one.rise and not one.is_bearing),
            default=0,
        )
        for storey, drift in zip(self.storeys, drifts, strict=True):
            columns = self._columns_of(storey)
            if not columns or not largest:
                continue
            own = np.abs([self._value(column_drift(self.members, column, self.axis)) for column in columns])
            excess = own - self._as_a_plate(columns, own, storey, drift)
            stray = [
                str(column.number) for column, more in zip(columns, excess, strict=True) if more > APART * largest
            ]
            if stray:
                yield Doubt(
                    Cause.MODEL,
                    f"In storey {storey.number}, column {abridged(stray, 5)} drifts more than the floors' own nodes do, by "
                    f"{excess.max() / (drift or largest):.0%}, so the floor is not one body. {self._cure}",
                )

    def _columns_of(self, storey: Storey) -> list[Member]:
        """The columns and walls of this storey that are about as high as it."""
        members = self.members
        columns = [
            one
            for one in members.lines
            if one.kind in (Kind.COLUMN, Kind.WALL) and members.storey(one.number) == storey.number
        ]
        heights = [np.ptp([self.mesh.points[end.joint][members.up] for end in column.ends]) for column in columns]
        return [
            one
            for one, height in zip(columns, heights, strict=True)
            if 0.5 * storey.rise < height < 1.1 * storey.rise
        ]

    def _as_a_plate(self, columns: list[Member], own: Array, storey: Storey, drift: float) -> Array:
        """The columns' drifts if the floor were rigid: the storey's own, and in 3D a twist that fits their `own`."""
        if self.mesh.ndm < 3:
            return np.full(len(columns), drift)
        across = 3 - self.axis - self.members.up
        offsets = (
            np.array([self.mesh.points[one.ends[0].joint][across] for one in columns])
            - self.mesh.points[storey.upper][across]
        )
        twist = offsets @ (own - drift) / (offsets @ offsets or 1)
        return drift + twist * offsets

    @property
    def _cure(self) -> str:
        return f"Give {option('quantity', 'column_drift_ratio')} for every column's own drift."

    def _load_on(self, nodes: set[int]) -> float:
        return float(self.loads[np.isin(self.mesh.dofs[:, 0], list(nodes))].sum())

    def _value(self, terms: tuple[Term, ...]) -> float:
        return sum(term.factor * self.sway[term.tag] for term in terms)
