"""The model: the OpenSees commands that a builder emitted, with its units, damping and responses."""

import hashlib
import html
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ground_motions.errors import InputError, as_list, choose, require_positive, unknown
from ground_motions.spelling import option
from ground_motions.units import METRES

from .commands import GRAVITY, Command
from .damping import Damping
from .responses import AXES, DEMANDS, MEMBERS, RECORDERS, Response

QUANTITIES: tuple[str, ...] = (
    "displacement",
    "base_shear",
    "stress",
    "reaction",
    "floor_acceleration",
    "residual_drift_ratio",
)
QUANTITIES += (*map(str, DEMANDS), MEMBERS, RECORDERS)
SYSTEMS = ("steel-frame", "concrete-frame", "braced-frame", "concrete-wall", "other")


@dataclass(frozen=True, eq=False)
class Model:
    """A structure, made by a builder or by `orchestrator.load_model`. Change a field with `dataclasses.replace`.

    Time is in seconds, and the other units are any consistent set.
    """

    name: str
    commands: tuple[Command, ...] = field(repr=False)
    length_unit: str = "m"
    force_unit: str = "N"  # only a label
    up: str | None = None  # the vertical axis
    damping: Damping | None = None
    floors: tuple[int, ...] = ()  # a node a level, from the ground up; they add the storey quantities
    control: int | None = None  # the node whose displacement measures a pushover; by default the top floor's
    quantities: tuple[str, ...] = ("displacement", "base_shear", "stress")  # read wherever the model has them
    responses: tuple[Response, ...] = field(default=(), repr=False)  # further ones, named one by one
    system: str = "other"  # what codes call the structure, for their period formulas and factors
    collapse_drift: float | None = None  # a storey drift ratio beyond which the model counts as collapsed
    notes: tuple[str, ...] = field(default=(), repr=False)
    # The digest of the commands as they were loaded, and the rows that `modalpush inspect` shows of them.
    account: tuple[str, tuple[tuple[str, str], ...]] = field(default=("", ()), repr=False)
    script_direction: str = field(
        default="", repr=False
    )  # the axes that its own script shakes it along, such as "xy"
    script_recorders: tuple[Command, ...] = field(default=(), repr=False)  # which the quantity "recorders" reads

    def __post_init__(self) -> None:
        # `element_response` gives a list for a list of elements, which may stand among the others.
        object.__setattr__(self, "responses", tuple(one for given in self.responses for one in as_list(given)))
        _check_choice("length unit", self.length_unit, METRES)
        _check_choice("system", self.system, SYSTEMS)
        _check_choice("vertical axis", self.up or "x", AXES)
        for name in self.quantities:
            _check_choice("quantity", name, QUANTITIES)
        if len(self.floors) == 1 or len(set(self.floors)) < len(self.floors):
            raise InputError("Floors are two or more different nodes, one a level, starting at the ground.")
        if self.collapse_drift is not None:
            require_positive("The collapse drift", self.collapse_drift)
            if not self.floors:
                raise InputError(f"A collapse drift needs storeys. Give {option('floors')}.")

    @property
    def metres(self) -> float:
        """The length unit, in m."""
        return choose("length unit", self.length_unit, METRES)

    @property
    def wanted(self) -> tuple[str, ...]:
        """Its `quantities`, with all the members' demands if it asks for those together."""
        return (*self.quantities, *DEMANDS) if MEMBERS in self.quantities else self.quantities

    @property
    def has_gravity(self) -> bool:
        return GRAVITY in self.commands

    @cached_property
    def digest(self) -> str:
        """A hash of the commands."""
        return hashlib.sha256(repr(self.commands).encode()).hexdigest()

    def unit(self, template: str) -> str:
        """A response's unit, with the model's own in place of {length} and {force}."""
        return template.replace("{length}", self.length_unit).replace("{force}", self.force_unit)

    def _rows(self) -> Iterator[tuple[str, str]]:
        """The titles and texts that `modalpush inspect` and a notebook show of it."""
        digest, rows = self.account
        if digest == self.digest:
            yield from rows
        else:
            names = [command[0] for command in self.commands]
            yield "Size", f"{names.count('node')} nodes, {names.count('element')} elements"
            yield "Gravity", "applied" if self.has_gravity else "none"
        default = "the model's own if it has any, or else Rayleigh damping of 5%"
        yield "Damping in a study", str(self.damping or default)
        yield "Floors", ",".join(map(str, self.floors)) or "none named"

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left;vertical-align:top;white-space:pre-wrap"'
        rows = (*self._rows(), *(("Note", note) for note in self.notes[1:]))
        body = "".join(
            f"<tr><th {cell}>{html.escape(a)}</th><td {cell}>{html.escape(b)}</td></tr>" for a, b in rows
        )
        return f"<p><b>{html.escape(self.name)}</b></p><table>{body}</table>"


def _check_choice(what: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise unknown(what, value, choices)
