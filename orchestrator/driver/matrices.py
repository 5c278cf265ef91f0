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
    """M (with `setNodeAccel`) or C (with `setNodeVel`) times each row of `vectors`. The domain is left at rest."""
    ops = domain.ops
    assign = getattr(ops, setter)
    dofs = domain.dofs.tolist()
    current = np.zeros(len(dofs))
    forces = []
    for vector in (*vectors, np.zeros(len(dofs))):
        for row in np.flatnonzero(vector != current).tolist():
            node, dof = dofs[row]
            assign(node, dof + 1, BOOST * float(vector[row]), "-commit")
        current = vector
        ops.reactions("-dynamic")
        forces.append(domain.gather("nodeReaction"))
    return (np.array(forces[:-1]) - forces[-1]) / BOOST


def mass_matrix(domain: Domain, mesh: Mesh) -> tuple[Array, Array, Array]:
    """The rows, columns and values of M, over every degree of freedom, supports included."""
    size = len(mesh.dofs)
    trial = np.random.default_rng(0).uniform(1, 2, size)
    lumped, check = products(domain, "setNodeAccel", np.array([np.ones(size), trial]))
    if not np.allclose(check, lumped * trial, rtol=1e-7, atol=0):  # only a diagonal matrix passes that
        return _consistent_mass(domain, mesh)
    rows = np.flatnonzero(lumped)
    return rows, rows, lumped[rows]


def _consistent_mass(domain: Domain, mesh: Mesh) -> tuple[Array, Array, Array]:
    """The rows, columns and values of an M that is not diagonal, by graph colouring.

    Nodes with no neighbour in common get one colour, and are accelerated together. So a few dozen products give the
    whole matrix.
    """
    neighbours = defaultdict(set, {node: {node} for node in domain.ndf})
    for ends in mesh.elements.values():
        for node in ends:
            neighbours[node].update(ends)
    colours: dict[int, int] = {}
    for node in domain.ndf:
        taken = {colours.get(second) for first in neighbours[node] for second in neighbours[first]}
        colours[node] = next(colour for colour in count() if colour not in taken)

    # There is one product for each colour and degree of freedom.
    keys = [(colours[node], dof) for node, dof in mesh.dofs.tolist()]
    distinct, product_of = np.unique(keys, axis=0, return_inverse=True)
    product_of = product_of.ravel()
    forces = products(domain, "setNodeAccel", (product_of == np.arange(len(distinct))[:, None]).astype(float))

    entries = []
    for column, node in enumerate(mesh.dofs[:, 0].tolist()):
        for other in sorted(neighbours[node]):
            entries += [(mesh.row[other, dof], column) for dof in range(domain.ndf[other])]
    rows, columns = np.array(entries).T
    values = forces[product_of[columns], rows]
    kept = values != 0
    return rows[kept], columns[kept], values[kept]
