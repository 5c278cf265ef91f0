"""A study's peaks as the demand file of pelicun, which estimates damage and loss."""

import pandas as pd

from ground_motions import G
from ground_motions.errors import InputError, unknown, warn
from ground_motions.spelling import option
from models.responses import Quantity

from ..post.outcomes import CHECKED, Status
from ..post.results import Results, StudyKind, is_sampled, kind_of

TYPES: dict[Quantity | None, str] = {
    Quantity.FLOOR_ACCELERATION: "PFA",
    Quantity.STOREY_DRIFT_RATIO: "PID",
    Quantity.RESIDUAL_DRIFT_RATIO: "RID",
}
LEAST = 1e-7  # a zero would break pelicun's lognormal fit


def demands(study: Results, method: str | None, scale: float | None) -> pd.DataFrame:
    """A row of units, then one a motion. A column is event-type-location-direction, with directions 1 and 2."""
    method, scale, runs = _chosen_runs(study, method, scale)
    peaks = study.peaks[(study.peaks.method == method) & (study.peaks.scale == scale)]
    up = study.settings["up"]
    axes = [axis for axis in study.settings["direction"] if axis != up or up == "x"]  # a 1D model sways along x
    if not axes:
        raise InputError("pelicun takes the demands of horizontal shaking, and this study has none.")

    columns = {}
    units = {}
    for (name, location), rows in peaks.groupby(["quantity", "location"], sort=False):
        quantity = Quantity.of(name)
        axis = Quantity.axis_of(name) or axes[0]
        if quantity in TYPES and axis in axes:
            title = f"1-{TYPES[quantity]}-{location}-{axes.index(axis) + 1}"
            in_g = quantity is Quantity.FLOOR_ACCELERATION
            units[title] = "g" if in_g else "unitless"
            factor = study.settings["metres"] / G if in_g else 1
            columns[title] = (factor * rows.set_index("motion").value).clip(lower=LEAST)
    if not columns:
        raise InputError(
            f"{method} has no storey drift at scale {scale:g}: it needs {option('floors')}, and a run that finished."
        )

    unfinished = runs[runs.status != Status.OK].status.value_counts()
    if len(unfinished):
        which = " and ".join(f"{count} {status}" for status, count in unfinished.items())
        warn(
            f"Of the {len(runs)} motions, {which} are left out of pelicun's file. Give it their probability of collapse."
        )
    if "g" not in units.values():
        needed = option("quantity", "floor_acceleration")
        warn(f"pelicun's file has no floor accelerations. They need {needed}, and THA or coupled.")
    table = pd.DataFrame(columns).reset_index(drop=True)
    return pd.concat([pd.DataFrame([units], ["Units"]), table.astype(object)])


def _chosen_runs(study: Results, method: str | None, scale: float | None) -> tuple[str, float, pd.DataFrame]:
    """The method and the scale, as given or by default, and their rows of `runs`."""
    if kind_of(study) not in (StudyKind.HISTORY, StudyKind.ESTIMATE, StudyKind.COMPARE):
        raise InputError("pelicun takes all the motions at one intensity. Use history, estimate or compare.")
    if is_sampled(kind_of(study), study.settings):
        raise InputError(
            f"pelicun takes every record's own peaks, and {option('within')} corrects only their mean. Use history; or "
            f"estimate without {option('within')}, for the cheap method's."
        )
    runs = study.runs[study.runs.motion.notna() & ~study.runs.analysis.str.endswith(CHECKED)]
    method = method or str(runs.analysis.iloc[0])
    if method not in set(runs.analysis):
        raise unknown("method", method, runs.analysis.unique())
    scales = study.settings["scales"]
    if scale is None and len(scales) == 1:
        (scale,) = scales
    if scale is None or scale not in scales:
        raise InputError(f"pelicun takes one intensity. Give scale= one of {', '.join(map(str, scales))}.")
    return method, scale, runs[(runs.analysis == method) & (runs.scale == scale)]
