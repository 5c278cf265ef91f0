"""A model built in this process's OpenSees and standing under its gravity loads, and how to solve it."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models import Model
from models.commands import GRAVITY, Command, kinds
from models.mesh import Mesh
from models.quantities import STRESS

from .analysis import AnalysisError
from .engine import opensees
from .equations import FIBRES, SECTIONS, Costs, equation_costs

SMALL, LARGE = 50, 250  # equations: too few to weigh one solver against another, and too many for the banded one
NEWMARK = ("Newmark", 0.5, 0.25)


class Strategy(NamedTuple):
    """One way to take a step: in `split` parts, until displacements change by under `tolerance` metres."""

    split: int
    algorithm: tuple[str, ...]
    iterations: int
    tolerance: float = 1e-9


LADDER = (
    Strategy(1, ("Newton",), 25),
    Strategy(2, ("KrylovNewton",), 50),
    Strategy(4, ("NewtonLineSearch",), 50, 1e-8),
    Strategy(16, ("KrylovNewton",), 100, 1e-7),
    Strategy(4, ("ModifiedNewton", "-initial"), 2000, 1e-8),
    Strategy(64, ("Newton",), 50, 1e-7),
)


LINEAR = Strategy(1, ("Linear",), 1)
# A time at which no script is likely to have ended a step. LeadRubberX divides by the time since its last.
SETTLING = 0.382


class Domain:
    """With `built`, the model already stands in OpenSees, as a script has left it."""

    def __init__(self, model: Model, built: bool = False) -> None:
        self.model, self.ops = model, opensees()
        self.tags = count(2**30)  # for series and patterns, clear of the model's own
        self.modally_damped = False
        self.recorded = 0  # steps, since `record` took the first
        self.watchers: list[Callable[[], None]] = []  # called at each step that recorders record
        if not built:
            self.ops.wipe()
            self.run(model.commands)

    def run(self, commands: Sequence[Command]) -> None:
        for before, command in pairwise((("",), *commands)):
            if command == GRAVITY:
                self._carry_gravity(held=before[0] == "loadConst")
            elif command[0] != "penalty":
                getattr(self.ops, command[0])(*command[1:])

    def forget(self) -> None:
        """Commands have changed the nodes or their constraints."""
        for name in ("ndf", "dofs", "supports", "ties", "tangled", "costs"):
            self.__dict__.pop(name, None)

    @cached_property
    def ndf(self) -> dict[int, int]:
        return {node: len(self.ops.nodeDisp(node)) for node in sorted(self.ops.getNodeTags())}

    @cached_property
    def dofs(self) -> Array:
        return _rows(((node, dof) for node, ndf in self.ndf.items() for dof in range(ndf)), 2)

    @cached_property
    def supports(self) -> Array:
        ops = self.ops
        return _rows(
            sorted({(node, dof - 1) for node in ops.getFixedNodes() for dof in ops.getFixedDOFs(node)}), 2
        )

    @cached_property
    def ties(self) -> Array:
        ops = self.ops
        pairs = sorted(
            {(master, node) for node in ops.getConstrainedNodes() for master in ops.getRetainedNodes(node)}
        )
        return _rows(
            ((master, node, dof - 1) for master, node in pairs for dof in ops.getConstrainedDOFs(node, master)), 3
        )

    @cached_property
    def tangled(self) -> list[int]:
        """Nodes whose constraints the transformation method gets silently wrong.

        Those are constrained twice, or in a chain, or to a node that is fixed in some of the tied directions only.
        """
        ties, fixed = self.ties.tolist(), set(map(tuple, self.supports.tolist()))
        masters = Counter(node for _, node in {(master, node) for master, node, _ in ties})
        repeated = Counter(command[1:3] for command in self.model.commands if command[0].startswith("equalDOF"))
        held = {node for master, node, dof in ties if (master, dof) in fixed}
        nodes = {node for node, times in masters.items() if times > 1}
        nodes |= {node for (_, node), times in repeated.items() if times > 1}
        nodes |= masters.keys() & {master for master, _, _ in ties}
        nodes |= {
            node
            for master, node, dof in ties
            if (node, dof) in fixed or (node in held and (master, dof) not in fixed)
        }
        return sorted(nodes)

    @property
    def penalised(self) -> bool:
        """Whether ties are held by penalties. Modal damping needs that too: it misreads transformed nodes' modes."""
        return bool(self.tangled or (self.modally_damped and len(self.ties)))

    @property
    def equations(self) -> int:
        return len(self.dofs) - len(self.supports) - (0 if self.penalised else len(self.ties))

    def mesh(self) -> Mesh:
        ops, elements = self.ops, sorted(self.ops.getEleTags())
        points = [ops.nodeCoord(node) for node in self.ndf]
        ndm = max(map(len, points))
        trusses = [
            e for e in elements if "truss" in ops.eleType(e).lower() and len(ops.eleResponse(e, *STRESS)) == 1
        ]
        return Mesh(
            np.array(list(self.ndf)),
            np.array([[*point, 0.0, 0.0][:ndm] for point in points]),
            self.dofs,
            self.supports,
            self.ties,
            _rows(((element, node) for element in elements for node in ops.eleNodes(element)), 2),
            np.array(trusses, int),
        )

    def by_node(self, vector: Array) -> Iterator[tuple[int, list[float]]]:
        """The nodes at which `vector` is not zero, ready for a command that reads one value a degree of freedom."""
        start, current, values = 0, None, vector.tolist()
        for node, ndf in self.ndf.items():
            if any(part := values[start : start + ndf]):
                if ndf != current:
                    self.ops.model("basic", "-ndm", len(self.ops.nodeCoord(node)), "-ndf", current := ndf)
                yield node, part
            start += ndf

    def gather(self, query: str, *arguments: Any) -> Array:
        """A vector over the model, from a command such as `nodeDisp`."""
        ask = getattr(self.ops, query)
        return np.array([value for node in self.ndf for value in ask(node, *arguments)])

    def assign(self, setter: str, vector: Array) -> None:
        """Set every degree of freedom by a command such as `setNodeVel`."""
        for (node, dof), value in zip(self.dofs.tolist(), vector.tolist(), strict=True):
            getattr(self.ops, setter)(node, dof + 1, value, "-commit")

    def load(self, forces: Array, *series: Any) -> int:
        """Add a pattern of `forces` times a time series, and return its tag."""
        tag = next(self.tags)
        self.ops.timeSeries(series[0], tag, *series[1:])
        self.ops.pattern("Plain", tag, tag)
        for node, part in self.by_node(forces):
            self.ops.load(node, *part)
        return tag

    @cached_property
    def costs(self) -> Costs:
        ops, constraints = self.ops, handler(self.model, self.penalised, bool(len(self.ties)))
        ops.wipeAnalysis()
        self.run(
            [("constraints", *constraints), ("numberer", "RCM"), ("system", "Diagonal"), ("algorithm", "Linear")]
        )
        self.run([("integrator", "LoadControl", 1.0), ("analysis", "Static"), ("initialize",)])
        fibres = any(
            c[0] == "section" and re.search("Fiber|WFSection|RC|Layer", c[1]) for c in self.model.commands
        )
        weight = FIBRES if fibres else SECTIONS if "forceBeamColumn" in _kinds(self.model) else 1
        return equation_costs(ops, weight, constraints == ("Transformation",))

    def choose_solver(self, definite: bool = False) -> None:
        """The constraint handler and equation solver. Only the fastest needs a positive-`definite` tangent."""
        ops, sparse = self.ops, self.equations > SMALL and self.costs.sparse
        ops.wipeAnalysis()
        ops.constraints(*handler(self.model, self.penalised, bool(len(self.ties))))
        ops.numberer("RCM")
        general = "SparseGeneral" if self.equations > LARGE else "BandGeneral"
        ops.system("SparseGeneral" if sparse else "ProfileSPD" if definite else general)

    def prepare(self, kind: str, integrator: tuple[Any, ...], strategy: Strategy, unbalance: float = 0.0) -> None:
        """Define an analysis. With `unbalance` it is the quick kind, which tests the residual force instead.

        That accepts an elastic step after one solve, where a test on displacements needs two.
        """
        self.choose_solver(definite=unbalance > 0)
        self.iterate(strategy, unbalance)
        self.ops.integrator(*integrator)
        self.ops.analysis(kind)

    def iterate(self, strategy: Strategy, unbalance: float) -> None:
        """Set the test and the algorithm, which an analysis may change as it goes."""
        if unbalance:
            self.ops.test("NormUnbalance", unbalance, strategy.iterations)
        else:
            rounding = 100 if self.tangled else 1  # penalties magnify it
            self.ops.test("NormDispIncr", rounding * strategy.tolerance / self.model.metres, strategy.iterations)
        self.ops.algorithm(*strategy.algorithm)

    def analyze(self, steps: int, *dt: float) -> bool:
        """Whether all the steps converged. They are taken one by one only if something watches."""
        for part in [1] * steps if self.watchers else [steps]:
            if self.ops.analyze(part, *dt) != 0:
                return False
            self.recorded += part
            for watcher in self.watchers:
                watcher()
        return True

    def record(self) -> None:
        self.ops.record()
        self.recorded = 1
        for watcher in self.watchers:
            watcher()

    def climb(self, kind: str, end: float, unbalance: float = 0.0) -> bool:
        """Reach time `end` by the first strategy of the ladder that converges. Each takes over where the last stuck.

        With `unbalance`, the first rungs test the residual force: a failed step can leave a spring with a tangent so
        stiff that displacements stop changing far from equilibrium.
        """
        for strategy, tolerance in [
            *((one, unbalance) for one in LADDER[1:4] if unbalance),
            *((one, 0.0) for one in LADDER),
        ]:
            part = (end - self.ops.getTime()) / strategy.split
            self.prepare(kind, ("LoadControl", part) if kind == "Static" else NEWMARK, strategy, tolerance)
            if self.analyze(strategy.split, *([] if kind == "Static" else [part])):
                return True
        return False

    def _carry_gravity(self, held: bool) -> None:
        """Loads that are already `held` need one step, which takes up whatever is out of balance."""
        self.forget()
        self.ops.setTime(0.0)
        if not all(self.climb("Static", time) for time in ([SETTLING] if held else np.arange(1, 11) / 10)):
            raise AnalysisError(f"The model carries only {self.ops.getTime():.0%} of its gravity loads.")
        self.ops.loadConst("-time", 0.0)
        self.ops.wipeAnalysis()
        self.forget()


def handler(model: Model, penalised: bool, tied: bool) -> tuple[Any, ...]:
    """The arguments of OpenSees's `constraints`. Its plain handler ignores a displacement that a pattern imposes."""
    used = _kinds(model)
    if penalised and used & {"Joint2D", "Joint3D"}:
        raise InputError(
            "OpenSees crashes on Joint2D and Joint3D under penalties, which modal damping and chained or double "
            "constraints need. Use Rayleigh damping, and tie no node of a joint but its centre."
        )
    if penalised:
        return "Auto", *(model.commands[0][1:] if "penalty" in used else ())
    # The plain handler is several times quicker, and holds nodes that only share some degrees of freedom.
    arms = used & {"rigidDiaphragm", "rigidLink", "equalDOF_Mixed", "Joint2D", "Joint3D"} or "equalDOF" not in used
    return ("Transformation",) if (tied and arms) or used & {"sp", "imposedMotion"} else ("Plain",)


@lru_cache(maxsize=4)
def _kinds(model: Model) -> set[str]:
    return kinds(model.commands)


def _rows(rows: Any, width: int) -> Array:
    return np.array(list(rows), int).reshape(-1, width)
