"""Buildings as researchers write them: six plain OpenSeesPy scripts, and the 20-storey SAC frame."""

from functools import cache
from pathlib import Path

from public import PUBLIC, public_building

import models
from orchestrator import load_model

SCRIPTS = ("concrete", "steel", "braced", "infilled", "isolated", "twisting")
BUILDINGS = (*SCRIPTS, "sac20")


@cache
def building(name):
    """One of `BUILDINGS`, one of the `PUBLIC` ones, or any other built-in model."""
    if name in PUBLIC:
        return public_building(name)
    if name not in SCRIPTS:
        builder, _, size = name.partition(":")
        return getattr(models, builder)(*map(int, size.split()))
    length, force = ("in", "kip") if name == "steel" else ("m", "kN")
    return load_model(Path(__file__).with_name(f"{name}.py"), length_unit=length, force_unit=force, floors="auto")
