"""What it costs to solve a model's equations, from counts of arithmetic. The unit is one simple element's work."""

from typing import Any, NamedTuple

import numpy as np

from .engine import engine

# The products an equation beyond which a sparse solver beats the profile one, whose loops are slower in the wheel.
# They were calibrated on the steel benchmark and on domes of three to nine rings.
SPARSE = {"wheel": 2500, "conda": 10_000}

# These costs were calibrated on the times of the benchmark buildings.
PRODUCT = 5e-4  # one product in a factorisation
FIBRE_ELEMENT = 10
FORCE_BASED_ELEMENT = 3  # with simpler sections than fibres
TRANSFORMING = 10  # an element's tangent, for its constraints


class Costs(NamedTuple):
    """Whether a `sparse` solver is the quicker, and what `factorising` the tangent costs, counted in iterations."""

    sparse: bool
    factorising: float


def equation_costs(ops: Any, element_cost: float, transformed: bool) -> Costs:
    """The costs of the domain in `ops`, whose equations have been numbered, and whose constraints may be `transformed`."""
    size = ops.systemSize()
    elements = ops.getEleTags()
    top = np.arange(size)  # the first row of each column of the profile
    for element in elements:
        rows = [row for node in ops.eleNodes(element) for row in ops.nodeDOFs(node) if 0 <= row < size]
        top[rows] = np.minimum(top[rows], min(rows, default=0))
    products = float(((np.arange(size) - top) ** 2.0).sum())
    forming = len(elements) * (1 + TRANSFORMING if transformed else 1)
    iteration = len(elements) * element_cost
    return Costs(products > SPARSE[engine().build] * size, (forming + PRODUCT * products) / iteration)
