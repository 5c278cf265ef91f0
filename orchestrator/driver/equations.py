"""What it costs to solve a model's equations, from counts of arithmetic. The unit is one simple element's work."""

from typing import Any, NamedTuple

import numpy as np

from .engine import engine

# The products an equation beyond which a sparse solver beats the profile one, whose loops are slower in the wheel.
# They were calibrated on the steel benchmark and on domes of three to nine rings.
SPARSE = {"wheel": 2500, "conda": 10_000}
PRODUCT = 5e-4  # one product in a factorisation
FIBRES, SECTIONS = 10, 3  # an element of fibres, and a force-based one of simpler sections
TRANSFORMING = 10  # an element's tangent, for its constraints


class Costs(NamedTuple):
    sparse: bool
    factorising: float  # forming and factorising the tangent, over one iteration


def equation_costs(ops: Any, weight: float, transformed: bool) -> Costs:
    """Of a domain whose equations have been numbered, and whose elements each count as `weight`."""
    size, elements = ops.systemSize(), ops.getEleTags()
    top = np.arange(size)  # the first row of each column of the profile
    for element in elements:
        rows = [row for node in ops.eleNodes(element) for row in ops.nodeDOFs(node) if 0 <= row < size]
        top[rows] = np.minimum(top[rows], min(rows, default=0))
    products = float(((np.arange(size) - top) ** 2.0).sum())
    forming = len(elements) * (1 + TRANSFORMING * transformed)
    return Costs(
        products > SPARSE[engine().build] * size, (forming + PRODUCT * products) / (len(elements) * weight)
    )
