"""OpenSees commands as data."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

from ground_motions import InputError

Command: TypeAlias = tuple[Any, ...]  # the function's name, then its arguments
GRAVITY: Command = ("gravity",)  # not OpenSees's: here the loads defined so far are applied, and then held


def command(name: str, *arguments: Any) -> Command:
    """A command with plain numbers, since NumPy's have crashed OpenSees or silently emptied its commands."""
    return (name, *_plain(arguments))


def kinds(commands: Iterable[Command]) -> set[str]:
    """The names of the commands that are used, and the types of the elements."""
    return {command[1] if command[0] == "element" else command[0] for command in commands}


def _plain(arguments: Any) -> Iterator[Any]:
    """The arguments as text and Python's own numbers, with lists and arrays unpacked."""
    for argument in arguments:
        if isinstance(argument, str):
            yield str(argument)
        elif isinstance(argument, Real):
            if math.isnan(argument):
                raise InputError("one of its numbers is NaN")
            yield int(argument) if isinstance(argument, Integral) else float(argument)
        elif hasattr(argument, "tolist"):
            yield from _plain([argument.tolist()])
        elif isinstance(argument, list | tuple):
            yield from _plain(argument)
        else:
            raise InputError(f"An OpenSees command takes numbers and text, not {argument!r}.")


class Commands(list[Command]):
    """Stands in for the `openseespy.opensees` module in a builder, and lists what is called."""

    def __getattr__(self, name: str) -> Callable[..., None]:
        if name.startswith("_"):
            raise AttributeError(name)
        return lambda *arguments: self.append(command(name, *arguments))

    def apply_gravity(self, loads: dict[int, tuple[float, ...]]) -> None:
        """Apply gravity `loads`, by node, and hold them."""
        self.timeSeries("Linear", 1)
        self.pattern("Plain", 1, 1)
        for node, load in loads.items():
            self.load(node, load)
        self.append(GRAVITY)


def friction_bearings(commands: Iterable[Command]) -> list[str]:
    """The types of the elements whose strength and stiffness come from the weight on them."""
    elements = {str(command[1]) for command in commands if command[0] == "element"}
    return sorted(kind for kind in elements if re.search("FP|Friction|Slider|RJWatson", kind))


def unloaded_bearings(commands: Sequence[Command]) -> str:
    """What to say of a model that has friction bearings and no load at all; and of any other, nothing."""
    bearings = friction_bearings(commands)
    if not bearings or any(command[0] == "pattern" for command in commands):
        return ""
    return (
        f"Its {' and '.join(bearings)} bearings carry no weight, so they have neither friction nor a restoring force. "
        "Add its gravity loads to the script."
    )
