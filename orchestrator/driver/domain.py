"""A model built in this process's OpenSees and standing under its gravity loads, and how to solve it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count, pairwise
from typing import Any, Literal

import numpy as np

from ground_motions.units import Array
from models import Model
from models.commands import GRAVITY, Command, unloaded_bearings
from models.mesh import Mesh
from models.quantities import STRESS

from .analysis import AnalysisError
from .constraints import handler, kinds_in, overconstrained_nodes
from .engine import opensees
from .equations import FIBRE_ELEMENT, FORCE_BASED_ELEMENT, Costs, equation_costs
from .strategies import LADDER, NEWMARK, Strategy

AnalysisType = Literal["Static", "Transient"]
FEW_EQUATIONS = 50  # too few to be worth weighing one solver against another
MANY_EQUATIONS = 250  # too many for the banded solver
# The length of the step that brings held loads into balance. No script is likely to have ended a step at this time,
# which matters since LeadRubberX divides by the time since its last.
SETTLING_TIME = 0.382
PENALTY_ROUNDING = 100  # how much looser a test on displacements is under penalties, which magnify rounding


class Domain:
    """The `model` in OpenSees. With `built`, it is there already, as a script has left it.

    Vectors over the model have an entry for each row of `dofs`. Degrees of freedom count from 0.
    """

    def __init__(self, model: Model, built: bool = False) -> None:
        self.model = model
        self.ops = opensees()
        self.tags = count(2**30)  # for series and patterns, clear of the model's own
        self.modally_damped = False
        self.recorded = 0  # the rows that recorders have written, since `record` wrote the first
        self.watchers: list[Callable[[], None]] = []  # called whenever recorders write a row
        if not built:
            self.ops.wipe()
            self.run(model.commands)

    def run(self, commands: Sequence[Command]) -> None:
        """Give OpenSees these commands, and carry out the two that are not its own."""
        for before, command in pairwise((("",), *commands)):
            if command == GRAVITY:
                self._carry_gravity(held=before[0] == "loadConst")
            elif command[0] != "penalty":  # `handler` reads that one
                getattr(self.ops, command[0])(*command[1:])

    def forget(self) -> None:
        """Drop what is known of the nodes and their constraints, since commands have changed them."""
        for name in ("ndf", "dofs", "supports", "ties", "overconstrained", "costs"):
            self.__dict__.pop(name, None)

    @cached_property
    def ndf(self) -> dict[int, int]:
        """Each node's number of degrees of freedom, in the order of the tags."""
        return {node: len(self.ops.nodeDisp(node)) for node in sorted(self.ops.getNodeTags())}

    @cached_property
    def dofs(self) -> Array:
        """Rows of (node, degree of freedom)."""
        return _rows(((node, dof) for node, ndf in self.ndf.items() for dof in range(ndf)), 2)

    @cached_property
    def supports(self) -> Array:
        """The rows of `dofs` that are fixed."""
        ops = self.ops
        fixed = {(node, dof - 1) for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}
        return _rows(sorted(fixed), 2)

    @cached_property
    def ties(self) -> Array:
        """Rows of (retained node, constrained node, degree of freedom)."""
        ops = self.ops
        pairs = {(retained, node) for node in ops.getConstrainedNodes() for retained in ops.getRetainedNodes(node)}
        rows = []
        for retained, node in sorted(pairs):
            rows += [(retained, node, dof - 1) for dof in ops.getConstrainedDOFs(node, retained)]
        return _rows(rows, 3)

    @cached_property
    def overconstrained(self) -> list[int]:
        """The nodes that are constrained twice, in a chain, or to a node that is fixed in some directions only."""
        return overconstrained_nodes(self.model, self.ties, self.supports)

    @property
    def penalised(self) -> bool:
        """Whether ties are held by penalties. Modal damping needs that too: it misreads transformed nodes' modes."""
        return bool(self.overconstrained or (self.modally_damped and len(self.ties)))

    @property
    def equations(self) -> int:
        """The number of unknowns."""
        eliminated = 0 if self.penalised else len(self.ties)
        return len(self.dofs) - len(self.supports) - eliminated

    def mesh(self) -> Mesh:
        ops = self.ops
        elements = sorted(ops.getEleTags())
        points = [ops.nodeCoord(node) for node in self.ndf]
        ndm = max(map(len, points))
        trusses = [tag for tag in elements if "truss" in ops.eleType(tag).lower()]
        return Mesh(
            nodes=np.array(list(self.ndf)),
            coordinates=np.array([[*point, 0.0, 0.0][:ndm] for point in points]),
            dofs=self.dofs,
            supports=self.supports,
            ties=self.ties,
            joints=_rows(((element, node) for element in elements for node in ops.eleNodes(element)), 2),
            trusses=np.array([tag for tag in trusses if len(ops.eleResponse(tag, *STRESS)) == 1], int),
        )

    def by_node(self, vector: Array) -> Iterator[tuple[int, list[float]]]:
        """Each node at which `vector` is not zero, with its part of it.

        OpenSees reads as many values as its current model builder has degrees of freedom, so that is set to suit.
        """
        values = vector.tolist()
        start = 0
        current = None
        for node, ndf in self.ndf.items():
            part = values[start : start + ndf]
            start += ndf
            if any(part):
                if ndf != current:
                    self.ops.model("basic", "-ndm", len(self.ops.nodeCoord(node)), "-ndf", ndf)
                    current = ndf
                yield node, part

    def gather(self, query: str, *arguments: Any) -> Array:
        """A vector over the model, from a command such as `nodeDisp`."""
        ask = getattr(self.ops, query)
        return np.array([value for node in self.ndf for value in ask(node, *arguments)])

    def residual(self) -> Array:
        """The forces that are out of balance in a transient analysis, with the supports' and the ties' reactions."""
        self.ops.reactions("-dynamic")
        return self.gather("nodeReaction")

    def assign(self, setter: str, vector: Array) -> None:
        """Set every degree of freedom by a command such as `setNodeVel`."""
        for (node, dof), value in zip(self.dofs.tolist(), vector.tolist(), strict=True):
            getattr(self.ops, setter)(node, dof + 1, value, "-commit")

    def load(self, forces: Array, *series: Any) -> int:
        """Add a pattern of `forces` times a time series, given by its type and arguments. Return the pattern's tag."""
        tag = next(self.tags)
        self.ops.timeSeries(series[0], tag, *series[1:])
        self.ops.pattern("Plain", tag, tag)
        for node, part in self.by_node(forces):
            self.ops.load(node, *part)
        return tag

    @cached_property
    def costs(self) -> Costs:
        """What solving its equations costs. Finding that numbers them, which commits a step."""
        ops = self.ops
        ops.wipeAnalysis()
        ops.constraints(*self._handler)
        ops.numberer("RCM")
        ops.system("Diagonal")
        ops.algorithm("Linear")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        ops.initialize()
        sections = [command[1] for command in self.model.commands if command[0] == "section"]
        if any(re.search("Fiber|WFSection|RC|Layer", section) for section in sections):
            element_cost = FIBRE_ELEMENT
        else:
            element_cost = FORCE_BASED_ELEMENT if "forceBeamColumn" in kinds_in(self.model) else 1
        return equation_costs(ops, element_cost, transformed=self._handler == ("Transformation",))

    def choose_solver(self, definite: bool = False) -> None:
        """Set the constraint handler and the equation solver. Only the fastest needs a positive-`definite` tangent."""
        if self.equations > FEW_EQUATIONS and self.costs.sparse:
            system = "SparseGeneral"
        elif definite:
            system = "ProfileSPD"
        else:
            system = "SparseGeneral" if self.equations > MANY_EQUATIONS else "BandGeneral"
        self.ops.wipeAnalysis()
        self.ops.constraints(*self._handler)
        self.ops.numberer("RCM")
        self.ops.system(system)

    def prepare(
        self, kind: AnalysisType, integrator: tuple[Any, ...], strategy: Strategy, unbalance: float = 0.0
    ) -> None:
        """Define an analysis. With `unbalance`, a step has converged once the residual force is under that.

        That accepts an elastic step after one solve, where a test on displacements needs two.
        """
        self.choose_solver(definite=unbalance > 0)
        self.set_iteration(strategy, unbalance)
        self.ops.integrator(*integrator)
        self.ops.analysis(kind)

    def set_iteration(self, strategy: Strategy, unbalance: float) -> None:
        """Set the test and the algorithm, which an analysis may change as it goes."""
        if unbalance:
            self.ops.test("NormUnbalance", unbalance, strategy.iterations)
        else:
            rounding = PENALTY_ROUNDING if self.overconstrained else 1
            self.ops.test("NormDispIncr", rounding * strategy.tolerance / self.model.metres, strategy.iterations)
        self.ops.algorithm(*strategy.algorithm)

    def analyze(self, steps: int, *dt: float) -> bool:
        """Take `steps`, and return whether all converged. They are taken one by one only if something watches."""
        batches = [1] * steps if self.watchers else [steps]
        for batch in batches:
            if self.ops.analyze(batch, *dt) != 0:
                return False
            self.recorded += batch
            for watcher in self.watchers:
                watcher()
        return True

    def record(self) -> None:
        """Write the present state as the recorders' first row."""
        self.ops.record()
        self.recorded = 1
        for watcher in self.watchers:
            watcher()

    def step_to(self, kind: AnalysisType, end: float, unbalance: float = 0.0) -> bool:
        """Reach the time `end` by the strategies of the ladder, each from where the last stuck. Return whether it did.

        With `unbalance`, three of them first test the residual force: a failed step can leave a spring with a tangent
        so stiff that displacements stop changing far from equilibrium.
        """
        attempts = [(strategy, unbalance) for strategy in LADDER[1:4]] if unbalance else []
        attempts += [(strategy, 0.0) for strategy in LADDER]
        for strategy, tolerance in attempts:
            part = (end - self.ops.getTime()) / strategy.parts
            if kind == "Static":
                self.prepare(kind, ("LoadControl", part), strategy, tolerance)
                converged = self.analyze(strategy.parts)
            else:
                self.prepare(kind, NEWMARK, strategy, tolerance)
                converged = self.analyze(strategy.parts, part)
            if converged:
                return True
        return False

    @property
    def _handler(self) -> tuple[Any, ...]:
        return handler(self.model, self.penalised, tied=bool(len(self.ties)))

    def _why_it_cannot_stand(self) -> str:
        commands = self.model.commands
        if any(command[0] == "pattern" for command in commands):
            return f"The model carries only {self.ops.getTime():.0%} of its gravity loads."
        return (
            unloaded_bearings(commands)
            or "The model has no gravity loads, but its own stresses cannot be balanced."
        )

    def _carry_gravity(self, held: bool) -> None:
        """Apply the loads so far in ten steps, and hold them. Loads that are `held` already need only one."""
        self.forget()
        self.ops.setTime(0.0)
        for time in [SETTLING_TIME] if held else np.arange(1, 11) / 10:
            if not self.step_to("Static", time):
                raise AnalysisError(self._why_it_cannot_stand())
        self.ops.loadConst("-time", 0.0)
        self.ops.wipeAnalysis()
        self.forget()


def _rows(rows: Iterable[tuple[int, ...]], width: int) -> Array:
    """An array of whole numbers that keeps its `width` even if it has no rows."""
    return np.array(list(rows), int).reshape(-1, width)
