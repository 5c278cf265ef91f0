"""From OpenSees's Tcl commands, in which every word is text, to OpenSeesPy's."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any

from ground_motions import InputError
from models.commands import Command

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")  # as OpenSees reads one
# The flags that a file follows, and OpenSeesPy's names for what Tcl calls otherwise.
FILES = ("-file", "-filePath", "-fileTime", "-fileAdd", "-xml", "-binary", "-csv")
SERIES = {"Series": "Path", "Sine": "Trig", "LinearSeries": "Linear", "ConstantSeries": "Constant"}
PATTERNS = dict.fromkeys(("MultiSupport", "MultipleSupportExcitation"), "MultipleSupport")
SYSTEMS = {"Mumps": "UmfPack", "SuperLU": "SparseGeneral", "Umfpack": "UmfPack"}
# The beams that name their integration in Tcl, and the rule that each has by default.
BEAMS = dict.fromkeys(("forceBeamColumn", "forceBeamColumnCBDI", "elasticForceBeamColumn"), "Lobatto")
BEAMS |= dict.fromkeys(("dispBeamColumn", "dispBeamColumnNL", "timoshenkoBeamColumn"), "Legendre")
BEAMS |= dict.fromkeys(
    ("nonlinearBeamColumn", "mixedBeamColumn", "mixedBeamColumn2d", "mixedBeamColumn3d"), "Lobatto"
)
NAMES = {"nonlinearBeamColumn": "forceBeamColumn"} | {f"mixedBeamColumn{n}d": "mixedBeamColumn" for n in (2, 3)}


def value(word: str) -> int | float | str:
    """A word as Tcl reads it, in which a leading zero makes a whole number octal."""
    word = word.strip()
    if re.fullmatch(r"[-+]?\d+", word):
        return int(word, 8 if re.fullmatch(r"[-+]?0[0-7]+", word) else 10)
    return float(word) if NUMBER.fullmatch(word) else word


class Dialect:
    """Translates one script. `split` gives the items of a Tcl list, and `locate` the file that a name means."""

    def __init__(self, split: Callable[[str], Sequence[str]], locate: Callable[[str], str]) -> None:
        self.split, self.locate = split, locate
        self.tags = count(2**29)  # for the series and integrations that Tcl leaves unnamed
        self.ndm = 0

    def commands(self, name: str, words: Sequence[str]) -> Iterator[Command]:
        """The commands that do in OpenSeesPy what this one does in Tcl. The last one gives its result."""
        if name in ("pattern", "groundMotion"):
            yield from self._with_series(name, list(words))
            return
        arguments = self._values(words)
        kind = arguments[0] if arguments else ""
        if name == "element" and kind in BEAMS:
            yield from self._beam(*arguments)
            return
        if name == "model" and "-ndm" in arguments:
            self.ndm = arguments[arguments.index("-ndm") + 1]
        elif name == "section" and kind in ("Fiber", "fiberSec"):
            arguments[0] = "Fiber"
            if self.ndm == 3 and not {"-GJ", "-torsion"} & set(arguments):
                raise InputError(
                    "a 3D fibre section needs a torsional stiffness. Add -GJ and its value after the tag"
                )
        elif name == "constraints" and kind == "Lagrange":  # it ends the process beside a rigid diaphragm
            arguments = ["Transformation"]
        elif name == "geomTransf" and kind == "LinearWithPDelta":
            arguments[0] = "PDelta"
        elif name == "system":
            arguments = [SYSTEMS.get(kind, kind)]
        elif name == "timeSeries":
            arguments[0] = SERIES.get(kind, kind)
        elif name == "nodeCoord" and len(arguments) > 1 and isinstance(arguments[1], str):
            arguments[1] = "xyz".index(arguments[1].lower()) + 1
        yield name, *arguments

    def _values(self, words: Sequence[str]) -> list[Any]:
        """A word that is a list gives its items, unless it names a file."""
        values: list[Any] = []
        for word in words:
            if values and values[-1] in FILES:
                values.append(self.locate(word))
            elif len(word.split()) == 1 and "{" not in word:
                values.append(value(word))
            else:
                values += self._values(self.split(word))
        return values

    def _with_series(self, name: str, words: list[str]) -> Iterator[Command]:
        """Tcl may spell a time series out where OpenSeesPy takes its tag."""
        for index, word in enumerate(words):
            of_plain_pattern = name == "pattern" and words[0] == "Plain" and index == 2
            is_series = of_plain_pattern or words[index - 1] in ("-accel", "-vel", "-disp")
            if is_series and not isinstance(value(word), int):
                kind, *rest = self._values([word])
                tag = next(self.tags)
                words[index] = str(tag)
                yield "timeSeries", SERIES.get(kind, kind), tag, *rest
        if name == "pattern":
            words[0] = PATTERNS.get(words[0], words[0])
        if name == "groundMotion" and words[1] == "Series":
            words[1] = "Plain"
        yield name, *self._values(words)

    def _beam(self, kind: str, tag: int, i: int, j: int, *rest: Any) -> Iterator[Command]:
        """`points section transformation`, or `transformation Rule …`, becomes a `beamIntegration`."""
        flags = (k for k, word in enumerate(rest) if re.match("-(?!sections)[a-zA-Z]", str(word)))
        first_flag = next(flags, len(rest))
        own = list(rest[:first_flag])
        options = list(rest[first_flag:])
        rule = BEAMS[kind]
        if "-integration" in options:
            rule = options.pop(options.index("-integration") + 1)
            options.remove("-integration")
        if len(own) == 2 and isinstance(own[1], int):  # it names a beamIntegration already
            yield "element", kind, tag, i, j, *rest
            return
        if own[1] == "-sections":
            points = own[0]
            integration = [points, *own[2 : 2 + points]]
            transformation = own[2 + points]
        elif isinstance(own[1], str):
            transformation, rule, *integration = own
        else:
            points, section, transformation, *mass = own
            integration = [section, points]
            if mass:
                options = ["-mass", mass[0], *options]
        number = next(self.tags)
        yield "beamIntegration", rule, number, *integration
        yield "element", NAMES.get(kind, kind), tag, i, j, transformation, number, *options
