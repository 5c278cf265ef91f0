"""Products with the mass and damping matrices, which OpenSees gives only as dynamic reactions.

`nodeMass` would miss the elements' mass, and printing a matrix needs it dense.
"""

from collections import defaultdict
from itertools import count

import numpy as np

from ground_motions.units import Array
from models.mesh import Mesh

from .domain import Domain

BOOST = 2.0**30  # so that gravity's part, which is taken off, costs no digits


def products(domain: Domain, setter: str, vectors: Array) -> Array:
    """M (with `setNodeAccel`) or C (with `setNodeVel`) times each row of `vectors`."""
    ops = domain.ops
    assign = getattr(domain.ops, setter)
    dofs = domain.dofs.tolist()
    current, forces = np.zeros(len(dofs)), []
    for vector in (*vectors, np.zeros(len(dofs))):
        for row in np.flatnonzero(vector != current).tolist():
            assign(dofs[row][0], dofs[row][1] + 1, BOOST * float(vector[row]), "-commit")
        current = vector
        ops.reactions("-dynamic")
        forces.append(domain.gather("nodeReaction"))
    return (np.array(forces[:-1]) - forces[-1]) / BOOST


def mass_matrix(domain: Domain, mesh: Mesh) -> tuple[Array, Array, Array]:
    """The rows, columns and values of M, over every degree of freedom, supports included."""
    size = len(mesh.dofs)
    trial = np.random.default_rng(0).uniform(1, 2, size)
    lumped, check = products(domain, "setNodeAccel", np.array([np.ones(size), trial]))
    if np.allclose(check, lumped * trial, rtol=1e-7, atol=0):
        rows = np.flatnonzero(lumped)
        return rows, rows, lumped[rows]

    # Nodes with no neighbour in common can be probed together, so a few dozen products give the whole matrix.
    near = defaultdict(set, {node: {node} for node in domain.ndf})
    for ends in mesh.elements.values():
        for node in ends:
            near[node].update(ends)
    colours: dict[int, int] = {}
    for node in domain.ndf:
        taken = {colours.get(second) for first in near[node] for second in near[first]}
        colours[node] = next(colour for colour in count() if colour not in taken)
    probes, probe = np.unique(
        [(colours[node], dof) for node, dof in mesh.dofs.tolist()], axis=0, return_inverse=True
    )
    forces = products(domain, "setNodeAccel", (probe.ravel() == np.arange(len(probes))[:, None]).astype(float))
    pairs = [
        (mesh.row[other, dof], column)
        for column, node in enumerate(mesh.dofs[:, 0].tolist())
        for other in sorted(near[node])
        for dof in range(domain.ndf[other])
    ]
    rows, columns = np.array(pairs).T
    values = forces[probe.ravel()[columns], rows]
    kept = values != 0
    return rows[kept], columns[kept], values[kept]
