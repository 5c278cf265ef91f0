"""The tables that describe the structure itself: its modes and its geometry."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ground_motions.spectrum import Demand
from models.members import Kind
from models.responses import HIDDEN, Quantity

from ..post.combination import correlation
from ..post.modes import Mode, strain_energy
from ..structure import Structure
from ..structure.dynamics import Dynamics
from ..structure.responses import dof_labels

SHAPES_SHOWN = 12  # modes from the first, beside the chosen ones; a large model's others would make a huge table


def modal_tables(structure: Structure, demand: Demand | None) -> dict[str, pd.DataFrame]:
    """The tables `modes`, `mode_shapes` and `correlation`. Modes that the user named are listed without the others."""
    dynamics = structure.dynamics
    chosen = dynamics.chosen
    listed = dynamics.found if isinstance(structure.settings.modes, str) else chosen
    dofs = dof_labels(structure.mesh)
    shapes = []
    for mode in listed:
        if mode in chosen or mode.number <= SHAPES_SHOWN:
            weight = dynamics.coordinate_weights(mode) if mode.excited else np.nan
            shapes.append(dofs.assign(mode=mode.number, shape=mode.shape, inertia=mode.inertia, weight=weight))
    numbers = [mode.number for mode in chosen]
    rho = correlation([mode.period for mode in chosen], [mode.damping for mode in chosen])
    pairs = pd.MultiIndex.from_product([numbers, numbers], names=["mode", "other"])
    return {
        "modes": pd.DataFrame([_mode_row(dynamics, mode, mode in chosen, demand) for mode in listed]),
        "mode_shapes": pd.concat(shapes, ignore_index=True)[["mode", "node", "dof", "shape", "inertia", "weight"]],
        "correlation": pd.DataFrame({"coefficient": rho.ravel()}, pairs).reset_index(),
    }


def geometry_tables(structure: Structure) -> dict[str, pd.DataFrame]:
    """The tables `nodes`, `elements`, `members` and `hinges`."""
    mesh = structure.mesh
    members = structure.responses.members
    nodes = pd.DataFrame({"node": mesh.nodes} | dict(zip("xyz", mesh.coordinates.T, strict=False)))
    masses = pd.Series(structure.dynamics.influences[structure.axis] * mesh.along(structure.axis))
    parts = [(tag, members.owners[tag], str(members.kinds[tag]), members.storey(tag)) for tag in mesh.elements]
    hinges = pd.DataFrame(_hinges(structure), columns=["location", "node", "towards", "yield_strain"])
    return {
        "nodes": nodes.assign(
            support=np.isin(mesh.nodes, list(mesh.ground(structure.axis))),
            mass=nodes.node.map(masses.groupby(mesh.dofs[:, 0]).sum()),
        ),
        "elements": pd.DataFrame(mesh.joints, columns=["element", "node"]),
        "members": pd.DataFrame(parts, columns=["element", "member", "kind", "storey"]),
        "hinges": hinges.astype(dict(location=int, node=int, towards=int, yield_strain=float)),
    }


def _hinges(structure: Structure) -> Iterator[tuple[int, int, int, float]]:
    """Each place that may yield: its location, its node, the far end of its member's element, and its bars' yield strain."""
    mesh = structure.mesh
    members = structure.responses.members
    for response in structure.responses:
        term = response.terms[0]
        if not term.request or not (response.quantity == Quantity.PLASTIC_ROTATION or response.yields_at):
            continue
        if response.quantity == HIDDEN:
            continue
        element = term.tag
        if members.kinds[element] in (Kind.HINGE, Kind.PANEL):
            # A spring has no length, so it is drawn along the member that it ends.
            bars = members.layout.chain_of.get(members.owners[element], [])
            ends = [mesh.elements[bar][::way] for bar in bars for way in (1, -1)]
            own = mesh.elements[element]
            node, towards = next((end for end in ends if end[0] in own), own[:2])
        else:
            # A user's own rotation has any location. An element's follow its axial deformation, for each end in turn.
            is_first = response.location % 2 if response.yields_at else term.position % 2
            node, towards, *_ = mesh.elements[element][:: 1 if is_first else -1]
        yield response.location, node, towards, response.yields_at or np.nan


def _mode_row(dynamics: Dynamics, mode: Mode, chosen: bool, demand: Demand | None) -> dict[str, Any]:
    row: dict[str, Any] = dict(
        mode=mode.number,
        period=mode.period,
        participation=mode.participation,
        mass_ratio=mode.mass_ratio,
        damping=mode.damping,
        chosen=chosen,
        frequency=1 / mode.period,
    )
    for axis, influence, total in zip("xyz", dynamics.influences, dynamics.total_mass, strict=False):
        gamma = float(mode.shape @ influence)
        row[f"participation_{axis}"] = gamma
        row[f"mass_ratio_{axis}"] = gamma**2 / total if total > 0 else 0.0
    if demand is not None:
        row["psa"] = float(demand.psa(mode.period, mode.damping)) / dynamics.model.metres if chosen else np.nan
        row["strain_energy"] = strain_energy(mode, row["psa"])
    return row
