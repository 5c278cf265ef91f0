"""What a script's own recorders ask for, as responses. Each is named `recorded_`, its request and its component."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import Any, NamedTuple

from .commands import Command
from .forces import forces_on
from .mesh import Mesh
from .model import Model
from .properties import Properties
from .responses import RATIO, Response, Term, kind_of_request

# The flags that are followed by one word, which is no part of the request.
WITH_A_VALUE = re.compile(r"-(file\w*|xml|nees|binary|csv|precision|dT|rTolDt|database|perpDirn)")
LISTS = (
    "-node",
    "-nodes",
    "-ele",
    "-eles",
    "-nodeRange",
    "-eleRange",
    "-region",
    "-dof",
    "-iNode",
    "-jNode",
    "-timeSeries",
)
UNITS = "model units"


class Recorder(NamedTuple):
    """A script's recorder: its `kind` without "Envelope", the numbers after each of its `flags`, and its `request`."""

    kind: str
    flags: dict[str, list[Any]]
    request: tuple[Any, ...]

    @classmethod
    def of(cls, command: Command) -> "Recorder":
        words = list(command[2:])
        flags: dict[str, list[Any]] = {}
        request = []
        while words:
            word = words.pop(0)
            if word in LISTS:
                flags[word.removesuffix("s")] = list(takewhile(lambda one: isinstance(one, int), words))
                words = words[len(flags[word.removesuffix("s")]) :]
            elif isinstance(word, str) and WITH_A_VALUE.fullmatch(word):
                flags[word] = words[:1]
                words = words[1:]
            elif not (isinstance(word, str) and word.startswith("-")):
                request.append(word)
        return cls(str(command[1]).removeprefix("Envelope"), flags, tuple(request))

    def tags(self, model: Model, what: str, present: Sequence[int]) -> list[int]:
        """Those of the `present` nodes or elements that it names. `what` is "node" or "ele"."""
        named = set(self.flags.get(f"-{what}", ()))
        for flags in (self.flags, *_regions(model, self.flags.get("-region", ()))):
            named.update(flags.get(f"-{what}", ()))
            first, last = [*flags.get(f"-{what}Range", ()), 0, -1][:2]
            named.update(tag for tag in present if first <= tag <= last)
        names_none = not any(flag.startswith(("-ele", "-region")) for flag in self.flags)
        return [tag for tag in present if tag in named or (what == "ele" and names_none)]


def element_requests(model: Model, mesh: Mesh) -> tuple[tuple[int, tuple[Any, ...]], ...]:
    """Each element that the script records, with the words of its request."""
    recorders = [one for one in map(Recorder.of, model.script_recorders) if one.kind == "Element" and one.request]
    asked = [(tag, one.request) for one in recorders for tag in one.tags(model, "ele", list(mesh.elements))]
    return tuple(dict.fromkeys(asked))


def recorded(
    model: Model, mesh: Mesh, properties: Properties, shaken: Sequence[int]
) -> tuple[list[Response], list[str]]:
    """The responses of the script's recorders, and in words those that cannot be given."""
    found: dict[tuple[str, int], Response] = {}
    left_out = []
    for recorder in map(Recorder.of, model.script_recorders):
        readers = {
            "Node": _of_nodes(recorder, model, mesh, shaken),
            "Element": _of_elements(recorder, model, mesh, properties),
            "Drift": _of_drifts(recorder, mesh),
        }
        own = list(readers.get(recorder.kind, ()))
        found |= {(response.quantity, response.location): response for response in own}
        if not own and recorder.kind != "display":
            left_out.append(" ".join(map(str, (recorder.kind, *recorder.request))))
    return sorted(found.values(), key=lambda response: response.quantity), list(dict.fromkeys(left_out))


def _regions(model: Model, tags: Sequence[int]) -> Iterator[dict[str, list[Any]]]:
    """The flags of the regions with these tags. A region's commands read as a recorder's do."""
    for command in model.commands:
        if command[0] == "region" and command[1] in tags:
            yield Recorder.of(
                tuple(re.sub("Only", "", word) if isinstance(word, str) else word for word in command)
            ).flags


def _name(*words: object) -> str:
    return re.sub(r"[^\w.-]", "_", "_".join(map(str, ("recorded", *words))))


def _of_nodes(recorder: Recorder, model: Model, mesh: Mesh, shaken: Sequence[int]) -> Iterator[Response]:
    """Displacements and reactions; and accelerations along the shaken axes, which are absolute."""
    what = recorder.request[0] if recorder.request else "disp"
    for dof in recorder.flags.get("-dof", ()):
        for node in recorder.tags(model, "node", mesh.nodes.tolist()):
            if (node, dof - 1) not in mesh.row:
                continue
            is_translation = dof <= mesh.ndm
            own = (Term(node, dof - 1),)
            if what == "disp":
                yield Response(
                    _name(what, dof),
                    node,
                    "{length}" if is_translation else "rad",
                    own,
                    total=True,
                    is_signed=True,
                )
            elif what == "accel" and dof - 1 in shaken:
                yield Response(
                    _name("absolute_accel", dof), node, "{length}/s2", own, "acceleration", is_signed=True
                )
            elif what == "reaction" and node in mesh.supported(dof - 1):
                terms = forces_on(mesh, mesh.tied([node], dof - 1), dof - 1)
                unit = "{force}" if is_translation else "{force} {length}"
                yield Response(_name(what, dof), node, unit, terms, "force", total=True, is_signed=True)


def _of_elements(recorder: Recorder, model: Model, mesh: Mesh, properties: Properties) -> Iterator[Response]:
    request = recorder.request
    for tag in recorder.tags(model, "ele", list(mesh.elements)):
        size = properties.of(tag).sizes.get(" ".join(map(str, request)), 0)
        for component in recorder.flags.get("-dof") or range(1, size + 1):
            if 0 < component <= size:
                terms = (Term(tag, component - 1, 1.0, request),)
                kind = kind_of_request(request)
                yield Response(
                    _name(*request, component), tag, UNITS, terms, kind, True, element=tag, is_signed=True
                )


def _of_drifts(recorder: Recorder, mesh: Mesh) -> Iterator[Response]:
    """The drift ratio between each pair of nodes. Its location is the second."""
    flags = recorder.flags
    dof = next(iter(flags.get("-dof", ())), 0)
    across = next(iter(flags.get("-perpDirn", ())), 0)
    for lower, upper in zip(flags.get("-iNode", ()), flags.get("-jNode", ()), strict=False):
        if {(lower, dof - 1), (upper, dof - 1)} <= mesh.row.keys() and 0 < across <= mesh.ndm:
            height = mesh.points[upper][across - 1] - mesh.points[lower][across - 1]
            if height:
                terms = Term(upper, dof - 1, 1 / height), Term(lower, dof - 1, -1 / height)
                yield Response(_name("drift", dof), upper, RATIO, terms, total=True, is_signed=True)
