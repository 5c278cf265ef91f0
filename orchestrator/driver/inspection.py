"""Measuring a domain: its state, by which a replay is checked, and the facts that `inspect` shows."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ground_motions import G, InputError
from ground_motions.units import Array
from models import Model
from models.mesh import Mesh
from models.properties import Properties

from .analysis import Analysis, AnalysisError, Run
from .domain import Domain
from .matrices import products
from .modes import FEWEST_MODES, Mass, lowest_modes
from .questions import properties
from .strategies import LINEAR
from .viscosity import is_viscous, ring_down

SHOWN = 3  # modes


class State(NamedTuple):
    """A domain's nodes with their coordinates, its elements' tags, and its displacements and reactions."""

    nodes: Array
    elements: Array
    displacements: Array
    reactions: Array

    @classmethod
    def of(cls, domain: Domain) -> "State":
        domain.forget()
        domain.ops.reactions()
        nodes = np.array([(node, *domain.ops.nodeCoord(node), 0, 0)[:4] for node in domain.ndf])
        elements = np.array(sorted(domain.ops.getEleTags()))
        return cls(nodes, elements, domain.gather("nodeDisp"), domain.gather("nodeReaction"))

    def differences(self, other: "State") -> dict[str, float]:
        """For each part, the largest difference as a share of the largest value."""
        return {name: _difference(a, b) for name, a, b in zip(self._fields, self, other, strict=True)}


class Facts(NamedTuple):
    """What is measured of a model, in its own units.

    `masses` has shape (axes, degrees of freedom). `periods` and `damping` are those of its first modes. Where it has
    none, `fault` says why.
    """

    mesh: Mesh
    load: Array  # the resultant of gravity
    masses: Array = np.zeros((0, 0))
    periods: Array = np.zeros(0)
    damping: Array = np.zeros(0)
    excited: float = 1.0  # the share of the mass that OpenSees's UniformExcitation loads
    fault: str = ""
    properties: Properties = Properties({}, {})  # of its springs


@dataclass(frozen=True, eq=False)
class Inspection(Analysis):
    """The `Facts` of a model, pickled, since they are never stored."""

    model: Model

    def run(self, folder: Path) -> Run:
        return Run(arrays={"facts": np.frombuffer(pickle.dumps(facts(Domain(self.model))), np.uint8)})


def facts(domain: Domain) -> Facts:
    """The facts of a domain that stands under its gravity loads. Measuring spoils it for any other use."""
    ops = domain.ops
    mesh = domain.mesh()
    along = np.array([mesh.along(axis) for axis in range(mesh.ndm)])
    ops.reactions()
    found = Facts(mesh, -along @ domain.gather("nodeReaction"))
    try:
        nodal_mass = along[0] @ domain.gather("nodeMass")
        mass = Mass(domain, mesh)
        found = found._replace(masses=np.array([mass @ row * row for row in along]))
        squares, shapes = (part[:SHOWN] for part in lowest_modes(domain, mass, FEWEST_MODES))
    except (InputError, AnalysisError) as error:
        return found._replace(fault=str(error))
    omega = np.sqrt(squares)
    total = found.masses[0].sum()
    damping = np.einsum("ij,ij->i", shapes, products(domain, "setNodeVel", shapes)) / (2 * omega)
    elements_have_mass = total > 1.001 * nodal_mass
    excited = _excited_mass(domain, along[0]) / total if elements_have_mass else 1.0
    if is_viscous(domain, omega, shapes):
        damping += np.nan_to_num(ring_down(domain, mass, omega, shapes))
    return found._replace(
        periods=2 * np.pi / omega, damping=damping, excited=excited, properties=properties(domain)
    )


def _difference(ours: Array, theirs: Array) -> float:
    if ours.shape != theirs.shape:
        return 1.0
    return float(np.abs(ours - theirs).max(initial=0) / (np.abs(ours).max(initial=0) or 1))


def _excited_mass(domain: Domain, along: Array) -> float:
    """The mass that `UniformExcitation` loads along x. It takes that of some elements twice, and of others not at all."""
    ops = domain.ops
    tag = next(domain.tags)
    small = 1e-5 * G / domain.model.metres
    totals = []  # of the reactions, with the excitation and then without
    ops.timeSeries("Constant", tag, "-factor", small)
    for change in (("pattern", "UniformExcitation", tag, 1, "-accel", tag), ("remove", "loadPattern", tag)):
        domain.run([change])
        domain.prepare("Static", ("LoadControl", 1.0), LINEAR)
        domain.analyze(1)
        ops.reactions("-dynamic")
        totals.append(along @ domain.gather("nodeReaction"))
    return float(totals[0] - totals[1]) / small
