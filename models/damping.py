"""Viscous damping. A model's is the same for THA and for every method."""

from dataclasses import dataclass
from typing import Literal

from ground_motions.errors import InputError, require_damping_ratio, require_int, require_positive

from .commands import Command

DASHPOTS = ("Maxwell", "MaxwellMaterial", "Viscous", "ViscousDamper", "BilinearOilDamper")


@dataclass(frozen=True)
class Damping:
    """A model's damping, made by `rayleigh` or `modal_damping`, or a script's own, which stands among the model's commands.

    `commands` are given after those. A script's `modalDamping` is there, since THA must find the modes for it.
    """

    kind: Literal["rayleigh", "modal", "script"]
    ratio: float = 0.0
    modes: tuple[int, ...] = ()
    periods: tuple[float, ...] = ()
    commands: tuple[Command, ...] = ()

    def __str__(self) -> str:
        if self.kind == "script":
            return "the script's own damping"
        if self.kind == "modal":
            return f"{100 * self.ratio:g}% damping in every mode"
        anchors = [f"mode {mode}" for mode in self.modes] + [f"{period:g} s" for period in self.periods]
        return f"Rayleigh damping of {100 * self.ratio:g}% at {' and '.join(anchors) or 'the first and last mode'}"


def rayleigh(ratio: float, modes: tuple[int, ...] = (), periods: tuple[float, ...] = ()) -> Damping:
    """Damping in proportion to mass and initial stiffness, with `ratio` at two `modes` or `periods` (s), or one of each.

    With neither, the two are the first and the last of the modes that a study chooses.

    >>> print(rayleigh(0.02, modes=(1,), periods=(0.2,)))
    Rayleigh damping of 2% at mode 1 and 0.2 s
    """
    if len(modes) + len(periods) > 2:
        raise InputError("Rayleigh damping is fixed by two modes or periods. Give no more.")
    numbers = [require_int("A mode", mode) for mode in modes]
    times = [require_positive("A period", t) for t in periods]
    return Damping("rayleigh", require_damping_ratio(ratio), tuple(numbers), tuple(times))


def modal_damping(ratio: float) -> Damping:
    """The same `ratio` in every mode.

    >>> print(modal_damping(0.05))
    5% damping in every mode
    """
    return Damping("modal", require_damping_ratio(ratio))


def is_damping(command: Command) -> bool:
    """Whether a command gives a model damping of any kind."""
    name = command[0]
    if name == "region":
        return "-rayleigh" in command
    return name in ("rayleigh", "damping", "modalDamping", "modalDampingQ") or name.startswith(
        "setElementRayleigh"
    )


def is_dashpot(command: Command) -> bool:
    """Whether a command defines a material that resists velocity."""
    return command[0] == "uniaxialMaterial" and command[1] in DASHPOTS


def is_rate_dependent_friction(command: Command) -> bool:
    """Whether a command defines friction that grows with the speed of sliding, which no test of an elastic model shows."""
    return command[0] == "frictionModel" and str(command[1]).startswith("Vel")


def damped_throughout(commands: tuple[Command, ...]) -> tuple[Command, ...]:
    """The commands with stiffness-proportional damping switched on in trusses and springs, which ignore it by default."""

    def switch(command: Command) -> Command:
        kind = str(command[1]).lower() if command[0] == "element" else ""
        if kind == "twonodelink":
            return (*command, "-doRayleigh")
        if kind in ("truss", "trusssection", "corottruss", "corottrusssection", "zerolength", "zerolengthsection"):
            return (*command, "-doRayleigh", 1)
        return command

    return tuple(map(switch, commands))


def without_damping_objects(commands: tuple[Command, ...]) -> tuple[Command, ...]:
    """The commands with no `-damp` on any element or region. Rayleigh factors stay, since later ones replace them."""

    def strip(command: Command) -> Command:
        if command[0] not in ("element", "region") or "-damp" not in command:
            return command
        flag = command.index("-damp")
        return command[:flag] + command[flag + 2 :]

    return tuple(strip(command) for command in commands if command[0] != "damping")


def without_dashpots(commands: tuple[Command, ...]) -> tuple[Command, ...]:
    """The commands with no force in any dashpot, as in a slow push. Some would take its load factor for the time."""

    def slacken(command: Command) -> Command:
        return ("uniaxialMaterial", "Elastic", command[2], 1e-9) if is_dashpot(command) else command

    return tuple(map(slacken, commands))


def as_damping(value: Damping | float | str) -> Damping:
    """A number, "0.05" and "rayleigh:0.05" mean `rayleigh`; "modal:0.05" means `modal_damping`."""
    if isinstance(value, Damping):
        return value
    kind, _, text = str(value).rpartition(":")
    try:
        make = {"": rayleigh, "rayleigh": rayleigh, "modal": modal_damping}[kind]
        ratio = float(text)
    except (KeyError, ValueError):
        raise InputError(
            f"Cannot read the damping {value!r}. Write 0.05 for Rayleigh damping, or modal:0.05."
        ) from None
    return make(ratio)
