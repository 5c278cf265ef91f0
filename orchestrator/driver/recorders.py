"""Reading responses through OpenSees's binary recorders."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from ground_motions import InputError
from ground_motions.units import Array
from models.forces import FORCES
from models.responses import Term, read_binary

from .domain import Domain

NODAL = 0  # the number of the request that stands for the nodes' own motion


@dataclass(frozen=True, eq=False)
class Probe:
    """Sums of recorded values, such as a model's responses, held as arrays with a row a term.

    Attributes:
        requests: what is asked of elements. The first is empty, and stands for nodes.
        channels: each term's request, by its number; the tag of its node or element; and its position in the answer.
        factors: what each term is multiplied by.
        starts: sum k is that of the terms from starts[k] up to starts[k + 1].
    """

    requests: tuple[tuple[Any, ...], ...]
    channels: Array
    factors: Array
    starts: Array

    @classmethod
    def of(cls, sums: Iterable[Sequence[Term]]) -> Self:
        requests: dict[tuple[Any, ...], int] = {(): NODAL}
        channels = []
        factors = []
        starts = [0]
        for terms in sums:
            for term in terms:
                request = requests.setdefault(term.request, len(requests))
                channels.append((request, term.tag, term.position))
                factors.append(term.factor)
            starts.append(len(factors))
        return cls(
            tuple(requests), np.array(channels, int).reshape(-1, 3), np.array(factors, float), np.array(starts)
        )

    def __len__(self) -> int:
        """The number of sums."""
        return len(self.starts) - 1

    def only(self, sums: Array) -> Self:
        """The probe of the sums with these indices, which must be of nodes' values alone."""
        terms = [
            Term(tag, position, factor)
            for (_, tag, position), factor in zip(self.channels.tolist(), self.factors, strict=True)
        ]
        return self.of(terms[self.starts[k] : self.starts[k + 1]] for k in sums)


class _Recorder(NamedTuple):
    """One of OpenSees's recorders: its `kind`, its further `arguments`, and its `width` in columns, with the time."""

    kind: str
    arguments: list[Any]
    width: int
    polled: Sequence[int] = ()  # its elements, if they tell a recorder nothing and must be asked at each step


class Recorders:
    """Records a `probe` from `start` until `read`, in files whose names begin with `prefix`.

    `motion` is what nodes report: disp, vel or accel.
    """

    def __init__(self, domain: Domain, probe: Probe, prefix: Path, motion: str = "disp") -> None:
        _ = domain.costs  # finding them commits a step, which must not be recorded
        self.domain = domain
        self.ops = domain.ops
        self.probe = probe
        self.prefix = prefix
        self.recorders: list[_Recorder] = []
        self.polls: list[list[float]] = []
        # Each term's column, once the recorders' files lie side by side.
        self.columns = np.zeros(len(probe.factors), int)

        request, tag, position = probe.channels.T
        for dof in np.unique(position[request == NODAL]).tolist():
            terms = (request == NODAL) & (position == dof)
            self.columns[terms] = self._add_nodes(tag[terms], dof, motion)
        for number, words in enumerate(probe.requests[1:], 1):
            terms = request == number
            self.columns[terms] = self._add_elements(tag[terms], position[terms], words)

    @property
    def width(self) -> int:
        """The columns of all the recorders so far."""
        return sum(recorder.width for recorder in self.recorders)

    def start(self) -> None:
        for number, recorder in enumerate(self.recorders):
            if recorder.polled:
                self.polls = []
                self.domain.watchers = [self._poll]
            else:
                self.ops.recorder(recorder.kind, "-binary", f"{self.prefix}{number}", "-time", *recorder.arguments)

    def read(self, steps: int = 1) -> tuple[Array, Array]:
        """The times, of which there must be at least `steps`, and the sums, of shape (times, sums).

        It closes every recorder of the domain, since a file is incomplete until then.
        """
        self.ops.remove("recorders")
        blocks = []
        for number, recorder in enumerate(self.recorders):
            if recorder.polled:
                blocks.append(np.reshape(self.polls, (-1, recorder.width)))
            else:
                blocks.append(read_binary(Path(f"{self.prefix}{number}"), recorder.width))
        if len({len(block) for block in blocks}) > 1 or len(blocks[0]) < steps:
            raise OSError("A recorder's file is incomplete. Is the temporary folder's disk full?")
        time = blocks[0][:, 0]
        if not len(time):
            return time, np.zeros((0, len(self.probe)))
        terms = np.hstack(blocks)[:, self.columns] * self.probe.factors
        if terms.shape[1] == len(self.probe):  # each sum has one term
            return time, terms
        return time, np.add.reduceat(terms, self.probe.starts[:-1], axis=1)

    def _add_nodes(self, tags: Array, dof: int, motion: str) -> Array:
        """Add a recorder of one degree of freedom of these nodes, and return each one's column."""
        nodes, index = np.unique(tags, return_inverse=True)
        columns = self.width + 1 + index
        arguments = ["-node", *nodes.tolist(), "-dof", dof + 1, motion]
        self.recorders.append(_Recorder("Node", arguments, 1 + len(nodes)))
        return columns

    def _add_elements(self, tags: Array, positions: Array, request: tuple[Any, ...]) -> Array:
        """Add a recorder of these elements' answers to `request`, and return the column of each one's position."""
        unique, index = np.unique(tags, return_inverse=True)
        elements = unique.tolist()
        sizes = np.array([len(self.ops.eleResponse(element, *request)) for element in elements])
        missing = np.flatnonzero(positions >= sizes[index])
        if missing.size:
            k = missing[0]
            raise InputError(
                f"Element {tags[k]} gives {sizes[index[k]]} values for {' '.join(map(str, request))!r}, but "
                f"component {positions[k] + 1} is needed. Check the request against the element's manual."
            )
        columns = self.width + 1 + (np.cumsum(sizes) - sizes)[index] + positions
        polled = elements if request == FORCES and not self._recordable(elements, sizes) else []
        self.recorders.append(_Recorder("Element", ["-ele", *elements, *request], 1 + int(sizes.sum()), polled))
        return columns

    def _recordable(self, elements: list[int], sizes: Array) -> bool:
        """Whether these elements give a recorder all their forces, of which they have `sizes`.

        Every element answers "forces" alone. With a further word it answers as it would a recorder, if at all.
        """
        return [len(self.ops.eleResponse(element, *FORCES, "all")) for element in elements] == sizes.tolist()

    def _poll(self) -> None:
        elements = [element for recorder in self.recorders for element in recorder.polled]
        forces = [force for element in elements for force in self.ops.eleResponse(element, *FORCES)]
        self.polls.append([self.ops.getTime(), *forces])
