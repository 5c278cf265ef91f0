"""SAC, miniSEED and the other formats of seismology, through ObsPy."""

import io
import re
import warnings
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ..errors import InputError
from ..orientation import HORIZONTAL, VERTICAL
from .channel import Channel, NotAcceleration
from .text import is_text

TEXTS = rb"TIMESERIES \S+_|(^|\n)WID[12] |^DELTA: |(\s+-12345\.?0*){5}"  # SLIST and TSPAIR, GSE, SH and SAC's own
SKIPPED = "PICKLE", "WAV", "CSS", "NNSA_KB_CORE", "Q"  # it would run code; it is sound; they lie in several files
ACCELERATION, VOLTS = 8, 50  # in SAC's IDEP, where 6 and 7 are displacement and velocity


def recognises(data: bytes) -> bool:
    return not is_text(data) or bool(re.search(TEXTS, data[:2000]))


def read(data: bytes, stations: Iterable[bytes]) -> list[Channel]:
    with warnings.catch_warnings(), TemporaryDirectory() as folder:
        warnings.simplefilter("ignore")
        (path := Path(folder, "record")).write_bytes(data)  # some of its readers take only a file's name
        traces = _traces(str(path))
        if len({trace.id for trace in traces if trace.stats.channel}) < sum(bool(t.stats.channel) for t in traces):
            raise InputError("a channel has gaps or overlaps. Merge or trim it with ObsPy first.")
        if any(
            len(data) % min(trace.stats.mseed.record_length, 512) for trace in traces if "mseed" in trace.stats
        ):
            raise InputError("it ends within a block of data, so it is truncated. Get it again.")
        inventories = [_inventory(text) for text in stations]
        channels = [_channel(trace, inventories, len({t.stats.station for t in traces}) > 1) for trace in traces]
    if not any(channels):
        raise NotAcceleration("it holds velocity or displacement. Give an accelerometer's channel, such as HNE.")
    return [channel for channel in channels if channel]


def _traces(path: str) -> list[Any]:
    try:
        from obspy.core.util.base import ENTRY_POINTS
    except ImportError:
        raise NotAcceleration(
            "it is not a text file of a known format. If it is SAC or miniSEED, run: pip install obspy"
        ) from None
    from loky import get_reusable_executor

    name = next(
        (name for name in ENTRY_POINTS["waveform"] if name not in SKIPPED and _call(name, "isFormat", path)), ""
    )
    if not name:
        raise NotAcceleration(
            "it is not a text file, and is in no known format. Unpack it, or save it as text or CSV."
        )
    # Its compiled decoders can crash on a damaged file, so they run in a process of their own.
    pool = get_reusable_executor(1, timeout=5, env={"PYTHONFAULTHANDLER": ""})
    try:
        traces = pool.submit(_call, name, "readFormat", path).result(timeout=60)
    except (BrokenExecutor, TimeoutError):
        traces = pool.shutdown(kill_workers=True)
    if not traces:
        raise InputError(f"it is a damaged {name} file. Get it again.")
    return list(traces)


def _call(name: str, function: str, path: str) -> Any:
    """One of ObsPy's functions for a format; None if it fails, which it may do with any error at all."""
    from obspy.core.util.misc import buffered_load_entry_point

    with suppress(Exception), warnings.catch_warnings(action="ignore"):
        return buffered_load_entry_point("obspy", f"obspy.plugin.waveform.{name}", function)(path)


def _inventory(text: bytes) -> Any:
    from obspy import read_inventory

    with suppress(Exception):
        return read_inventory(io.BytesIO(text), format="STATIONXML")


def _channel(trace: Any, inventories: list[Any], located: bool) -> Channel | None:
    """A trace as a channel, or None if it is not acceleration. If `located`, its name includes its station."""
    stats, sac = trace.stats, trace.stats.get("sac", {})
    if trace.data.dtype.kind not in "iuf" or not len(trace.data):
        return None
    values = np.array(trace.data, float)
    kind = sac.get("idep")
    counts = kind == VOLTS or bool((values == values.round()).all())
    unit = None
    tilt = sac.get("cmpinc")  # degrees from the vertical
    if sensor := _sensor(stats, inventories):
        tilt = tilt if sensor.dip is None else 90 + sensor.dip
    if counts and (sensitivity := sensor and sensor.response and sensor.response.instrument_sensitivity):
        if not (length := re.fullmatch(r"([ncm]?)m/s(\*\*2|\^?2|/s)", str(sensitivity.input_units).lower())):
            return None
        unit = (
            {"": 1, "c": 1e-2, "m": 1e-3, "n": 1e-9}[length[1]] / sensitivity.value if sensitivity.value else None
        )
    elif kind in (6, 7) or (kind != ACCELERATION and re.fullmatch("[BHESL][HP].", stats.channel)):
        return None
    elif counts and "kinemetrics_evt" in stats:
        unit = float(stats.calib)
    pointing = {0.0: VERTICAL, 90.0: HORIZONTAL}.get(-1 if tilt is None else round(float(tilt), 0) % 180, "")
    name = trace.id if located else stats.channel
    dt = float(f"{stats.delta:.7g}")
    if counts:  # a digitiser has an offset
        values -= values.mean()
    return Channel(values, dt, unit, name, pointing, raw=counts, counts=counts)


def _sensor(stats: Any, inventories: list[Any]) -> Any:
    where = dict(network=stats.network, station=stats.station, location=stats.location, channel=stats.channel)
    for inventory in filter(None, inventories):
        for network in inventory.select(**where, time=stats.starttime):
            for station in network:
                for sensor in station:
                    return sensor
