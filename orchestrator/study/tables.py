"""The long tables of a study, made from a structure's arrays."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ground_motions import Record
from ground_motions.spectrum import Demand
from ground_motions.units import Array

from ..methods.case import Target
from ..methods.loads import dof_table
from ..post.bilinear import Bilinear
from ..post.capacity import Curve
from ..post.combination import correlation
from ..post.modes import strain_energy
from ..structure import Structure
from ..structure.tha import History

PEAKS = {
    "method": str,
    "motion": str,
    "scale": float,
    "quantity": str,
    "location": int,
    "unit": str,
    "value": float,
}
RUNS = ["analysis", "motion", "scale", "pattern", "status", "retries", "message"]


class Tables:
    """Gathers each table's rows as a study goes."""

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
        self.targets: list[dict[str, Any]] = []
        self.curves: dict[tuple[int | str, str], Curve] = {}
        self.peaks: dict[tuple[str, str, float], Array] = {}  # by method, motion and scale

    def add(self, name: str, table: pd.DataFrame, **first: Any) -> None:
        """Rows of a table, after columns that say whose they are."""
        self.parts[name].append(table.assign(**first)[[*first, *table.columns]])

    def add_history(self, history: History, **case: Any) -> None:
        steps, labels = len(history.time), self.structure.labels
        responses = labels.loc[labels.index.repeat(steps)]
        rows = responses.assign(time=np.tile(history.time, len(labels)), value=history.responses.T.ravel())
        self.add("histories", rows.dropna(), **case)
        for k, mode in enumerate(self.structure.modes):
            columns = {
                "displacement": history.displacement,
                "acceleration": history.acceleration,
                "relative_acceleration": history.relative,
            }
            rows = pd.DataFrame({"time": history.time} | {name: values[:, k] for name, values in columns.items()})
            self.add("modal_coordinates", rows, **case, mode=mode.number)

    def add_targets(self, targets: Sequence[Target], illustrate: bool, **case: Any) -> None:
        """With `illustrate`, also what plots need: the deformed shapes and the reduced demands."""
        for target in targets:
            curve = target.curve
            push = target.curve.push
            fit = target.fit or Bilinear(target.curve.stiffness)
            self.add_curve(curve)
            row = {
                "pattern": curve.pattern.name,
                "diagram": curve.diagram.name,
                "displacement": target.displacement,
            }
            row |= {"acceleration": float(target.read(curve.acceleration)), "period": target.period}
            row |= {"damping": target.damping, "ductility": max(target.displacement / fit.yield_displacement, 1.0)}
            row |= {"control_displacement": np.nan if push.control is None else float(target.read(push.control))}
            self.targets.append(
                case
                | row
                | {"base_shear": float(target.read(push.base_shear))}
                | fit_columns(fit)
                | {"note": target.note}
            )
            if illustrate:
                self.add(
                    "snapshots",
                    self.snapshot(target.read(push.displacements), target.responses),
                    **case,
                    pattern=curve.pattern.name,
                )
            if illustrate and target.demand:
                self.add("demands", _demand(target), **case, pattern=curve.pattern.name)

    def add_curve(self, curve: Curve) -> None:
        key = curve.pattern.name, curve.diagram.name
        if key not in self.curves or curve.last > self.curves[key].last:
            self.curves[key] = curve

    def snapshot(self, displacements: Array, responses: Array) -> pd.DataFrame:
        """Every node's translations, and the plastic responses, at one point of a pushover."""
        mesh, structure = self.structure.mesh, self.structure
        moves, plastic = mesh.dofs[:, 1] < mesh.ndm, structure.kinds == "plastic"
        names = np.array(["displacement_x", "displacement_y", "displacement_z"])[mesh.dofs[moves, 1]]
        nodal = {
            "quantity": names,
            "location": mesh.dofs[moves, 0],
            "unit": structure.model.length_unit,
            "value": displacements[moves],
        }
        return pd.concat([pd.DataFrame(nodal), structure.labels[plastic].assign(value=responses[plastic])])

    def add_demands(self, demands: Sequence[Demand]) -> None:
        period = self.structure.fundamental.period
        for demand in demands:
            row = dict.fromkeys(("npts", "dt", "pga"), np.nan)
            if isinstance(demand, Record):
                row = {"npts": demand.npts, "dt": demand.dt, "pga": demand.pga}
            self.add("motions", pd.DataFrame([row | {"psa": float(demand.psa(period))}]), motion=demand.name)
            self.add("spectra", demand.spectrum(demand.usual_periods[::2]), motion=demand.name)

    def peaks_table(self) -> pd.DataFrame:
        labels, count = self.structure.labels, len(self.peaks)
        cases = pd.DataFrame(list(self.peaks), columns=["method", "motion", "scale"])
        table = cases.loc[cases.index.repeat(len(labels))].reset_index(drop=True)
        table = table.join(labels.iloc[np.tile(np.arange(len(labels)), count)].reset_index(drop=True))
        values = np.reshape(list(self.peaks.values()), (count, len(labels)))
        values[(self.structure.kinds == "plastic") & (values < 1e-12)] = 0  # an elastic hinge's is only rounding
        return table.assign(value=values.ravel()).dropna().astype(PEAKS).reset_index(drop=True)

    def finish(self, demand: Demand | None = None) -> dict[str, pd.DataFrame]:
        for (pattern, diagram), curve in self.curves.items():
            steps, push = curve.last + 1, curve.push
            columns = {
                "step": np.arange(steps),
                "displacement": curve.displacement,
                "acceleration": curve.acceleration,
            }
            columns |= {
                "control_displacement": np.full(steps, np.nan) if push.control is None else push.control[:steps]
            }
            self.add(
                "capacity",
                pd.DataFrame(columns | {"base_shear": push.base_shear[:steps]}),
                pattern=pattern,
                diagram=diagram,
            )
        tables = {name: pd.concat(parts, ignore_index=True) for name, parts in self.parts.items()}
        if self.targets:
            tables["targets"] = pd.DataFrame(self.targets)
        runs = pd.DataFrame(self.structure.log.runs.values(), columns=RUNS, dtype=object)
        return (
            _modal(self.structure, demand)
            | tables
            | _geometry(self.structure)
            | {"runs": runs.astype({"scale": float, "retries": int})}
        )


def fit_columns(fit: Bilinear) -> dict[str, float]:
    """The yield point and hardening; absent for a curve that is still straight."""
    columns = {
        "yield_displacement": fit.yield_displacement,
        "yield_acceleration": fit.strength,
        "hardening": fit.hardening,
    }
    return columns if np.isfinite(fit.strength) else dict.fromkeys(columns, np.nan)


def _demand(target: Target) -> pd.DataFrame:
    assert target.demand
    period = target.period * np.geomspace(0.25, 2.5, 60)
    while True:  # a user's table may not reach that far
        try:
            acceleration = target.demand(period)
            return pd.DataFrame(
                {"displacement": acceleration * (period / (2 * np.pi)) ** 2, "acceleration": acceleration}
            )
        except ValueError:
            period = period[2:-1]


def _modal(structure: Structure, demand: Demand | None) -> dict[str, pd.DataFrame]:
    dynamics = structure.dynamics
    listed = dynamics.found if isinstance(structure.settings.modes, str) else dynamics.chosen
    rows = []
    shapes = []
    dofs = dof_table(structure)
    for mode in listed:
        used = mode in dynamics.chosen
        row = {
            "mode": mode.number,
            "period": mode.period,
            "participation": mode.participation,
            "mass_ratio": mode.mass_ratio,
        }
        row |= {"damping": mode.damping, "chosen": used, "frequency": 1 / mode.period}
        for name, influence, total in zip("xyz", dynamics.influences, dynamics.totals, strict=False):
            gamma = float(mode.shape @ influence)
            row |= {f"participation_{name}": gamma, f"mass_ratio_{name}": gamma**2 / total if total > 0 else 0.0}
        if demand is not None:
            psa = float(demand.psa(mode.period, mode.damping)) / structure.model.metres if used else np.nan
            row |= {"psa": psa, "strain_energy": strain_energy(mode, psa)}
        rows.append(row)
        if used or mode.number <= 12:
            weight = dynamics.weights(mode) if mode.excited else np.nan
            shapes.append(dofs.assign(mode=mode.number, shape=mode.shape, inertia=mode.inertia, weight=weight))
    numbers = [mode.number for mode in dynamics.chosen]
    rho = correlation([mode.period for mode in dynamics.chosen], [mode.damping for mode in dynamics.chosen])
    pairs = pd.MultiIndex.from_product([numbers, numbers], names=["mode", "other"])
    return {
        "modes": pd.DataFrame(rows),
        "mode_shapes": pd.concat(shapes, ignore_index=True)[["mode", "node", "dof", "shape", "inertia", "weight"]],
        "correlation": pd.DataFrame({"coefficient": rho.ravel()}, pairs).reset_index(),
    }


def _geometry(structure: Structure) -> dict[str, pd.DataFrame]:
    mesh = structure.mesh
    nodes = pd.DataFrame({"node": mesh.nodes} | dict(zip("xyz", mesh.coordinates.T, strict=False)))
    hinges = [
        (r.location, *mesh.elements[term.tag][:: 1 if term.position % 2 else -1][:2])
        for r in structure.responses
        if r.quantity == "plastic_rotation" and (term := r.terms[0]).request
    ]
    return {
        "nodes": nodes.assign(support=np.isin(mesh.nodes, list(mesh.ground(structure.settings.axis)))),
        "elements": pd.DataFrame(mesh.joints, columns=["element", "node"]),
        "hinges": pd.DataFrame(np.array(hinges, int).reshape(-1, 3), columns=["location", "node", "towards"]),
    }
