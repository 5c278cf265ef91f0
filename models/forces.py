"""Forces on a part of a model, as sums of its elements' resisting forces.

OpenSees's own reactions miss whatever reaches a support through a constraint. Like those, these leave out inertia and
Rayleigh damping forces.
"""

from collections.abc import Collection

from .mesh import Mesh
from .responses import Term

FORCES = ("forces",)  # the request that every element answers


def forces_on(
    mesh: Mesh, nodes: set[int], axis: int, sign: float = 1, ignored: Collection[int] = ()
) -> tuple[Term, ...]:
    """The force along `axis` that `nodes` put on the elements that join them to the rest, times `sign`.

    Elements that join them only to `ignored` nodes are left out.
    """
    terms = []
    for element, ends in mesh.elements.items():
        if nodes.isdisjoint(ends) or all(node in nodes or node in ignored for node in ends):
            continue
        start = 0  # of this node's part of the element's forces
        for node in ends:
            if node in nodes and (node, axis) in mesh.row:
                terms.append(Term(element, start + axis, sign, FORCES))
            start += mesh.ndf[node]
    return tuple(terms)
