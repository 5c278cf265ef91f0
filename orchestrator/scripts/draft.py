"""A model in the making: a script's OpenSees commands, sorted into structure, gravity, damping and the rest."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ground_motions.units import Array
from models.commands import GRAVITY, Command

# Commands that only ask, print or steer an analysis. Any other defines the model, and is kept.
IGNORED = re.compile(
    r"(get|print|node[A-Z]|ele[DFNRT]|section[A-Z]|basic|test|setNode(Accel|Disp|Vel)|sens|convert|modalProp|num[FI])"
    r"|(algorithm|constraints|numberer|system|systemSize|initialize|reactions|record|recorder|logFile|database|save"
    r"|restore|reset|setTime|setStrain|setPrecision|setMaxOpenFiles|start|stop|version|pyversion|sdfResponse"
    r"|responseSpectrumAnalysis|domainChange|classType|cbdiDisplacement|stripXML|defaultUnits|\w+CPU)$"
)
LOADS = ("load", "eleLoad", "sp", "groundMotion", "imposedMotion", "imposedSupportMotion")


@dataclass
class LoadPattern:
    definition: Command
    series: Command
    loads: list[Command] = field(default_factory=list)
    held: bool = False  # by loadConst
    lateral: bool = False  # known to be, from its reactions
    applied: tuple[int, float] | None = None  # after how many commands, and with what factor
    doubtful: bool = False  # applied dynamically, or with no resultant; it then counts only if held

    @property
    def is_empty(self) -> bool:
        """Whether every load is zero. An element load's values follow its type."""
        values = (load[load.index("-type") + 2 if "-type" in load else 2 :] for load in self.loads)
        return bool(self.series) and (not self.unit_factor or not any(map(any, values)))

    @property
    def unit_factor(self) -> float:
        return (
            _option(self.series, "-factor")
            * _option(self.definition, "-fact")
            * _option(self.definition, "-factor")
        )


@dataclass
class Draft:
    up: int | None
    ndm: int = 0
    commands: list[Command] = field(default_factory=list)
    damping: list[Command] = field(default_factory=list)
    patterns: dict[int, LoadPattern] = field(default_factory=dict)
    series: dict[int, Command] = field(default_factory=dict)
    analysis: str = "Static"
    integrator: str = "LoadControl"
    modes: int = 1
    recorders: int = 0
    damped: int | None = None  # how many commands came before `rayleigh`, which reaches only what exists by then
    pushed: bool = False  # the script went on to a displacement-controlled analysis

    def add(self, command: Command) -> None:
        name, *arguments = command
        self.recorders += name == "recorder"
        if name in ("analysis", "integrator"):
            setattr(self, name, arguments[0])
        elif name == "wipeAnalysis":
            self.analysis, self.integrator = "Static", "LoadControl"
        elif name == "eigen":
            self.modes = arguments[-1]
        elif name == "timeSeries":
            self.series[arguments[1]] = command
        elif name == "pattern":
            series = self.series.get(arguments[2], ()) if arguments[0] == "Plain" else ()
            self.patterns[arguments[1]] = LoadPattern(command, series)
        elif name in LOADS and self.patterns:
            if "-pattern" in command:
                where = command.index("-pattern")
                self.patterns[command[where + 1]].loads.append(command[:where] + command[where + 2 :])
            else:
                next(reversed(self.patterns.values())).loads.append(command)
        elif name == "loadConst":
            for pattern in self.patterns.values():
                pattern.held = True
        elif name == "remove" and arguments[0] in ("loadPattern", "pattern"):
            self.patterns.pop(arguments[1], None)
        elif name in ("modalDamping", "modalDampingQ"):
            self._damp(("modalDamping", *(arguments * self.modes if len(arguments) == 1 else arguments)))
        elif name == "rayleigh":
            self._damp(command)
            self.damped = len(self.commands)
        elif name.startswith("setElementRayleigh") or (name == "region" and "-rayleigh" in command):
            self.damping.append(command)
        elif not IGNORED.match(name) and not (
            name == "remove" and arguments[0].startswith(("recorder", "timeSeries"))
        ):
            self.commands.append(command)
            if name == "model":
                self.ndm = command[command.index("-ndm") + 1] if "-ndm" in command else arguments[1]

    def _damp(self, command: Command) -> None:
        self.damping = [*(earlier for earlier in self.damping if earlier[0] != command[0]), command]

    @property
    def is_model(self) -> bool:
        return any(command[0] in ("element", "block2D", "block3D", "mesh") for command in self.commands)

    @property
    def is_specimen(self) -> bool:
        """Whether it is one element with no mass, as in a moment-curvature analysis or a material's test."""
        massive = any(word in ("mass", "-mass", "-rho") for command in self.commands for word in command)
        return not massive and sum(command[0] == "element" for command in self.commands) == 1

    def is_gravity(self, pattern: LoadPattern, checked: bool = False) -> bool:
        """Whether its nodal loads point down. With element loads it passes, if reactions will be `checked`."""
        if not self._stands_still(pattern):
            return False
        forces, on_elements = self._forces(pattern), any(load[0] == "eleLoad" for load in pattern.loads)
        if on_elements and (checked or not forces.any()):
            return True
        return bool(forces.any()) and self.points_down(forces * np.sign(pattern.unit_factor))

    def is_balanced(self, pattern: LoadPattern) -> bool:
        """Whether it has no resultant force, as with prestress, fixed-end moments or a settlement."""
        forces = self._forces(pattern)
        return self._stands_still(pattern) and np.abs(forces.sum(axis=0)).sum() <= 1e-6 * np.abs(forces).sum()

    def _stands_still(self, pattern: LoadPattern) -> bool:
        """Whether it neither shakes the model nor imposes a sway."""
        across = {1, 2, 3} - {(self.up or self.ndm - 1) + 1} if self.ndm == 3 else {1}
        sways = any(load[0] == "sp" and load[2] in across and load[3] for load in pattern.loads)
        return self.ndm > 1 and bool(pattern.series) and not pattern.lateral and not sways

    def _forces(self, pattern: LoadPattern) -> Array:
        return np.array([load[2 : 2 + self.ndm] for load in pattern.loads if load[0] == "load"], ndmin=2)

    def points_down(self, forces: Array) -> bool:
        """Whether rows of `forces` act downwards, but for small notional loads. The first that do show which way is up."""
        size = np.abs(forces).sum(axis=0)
        axis = int(size.argmax())
        down = (
            axis in ((self.up,) if self.up else (1, 2))
            and forces[:, axis].sum() < 0
            and size[axis] > 0.9 * size.sum()
        )
        self.up = axis if down else self.up
        return bool(down)

    def finish(self) -> dict[str, Any]:
        """The commands, with each gravity pattern applied where the script analysed it; and what was done."""
        for pattern in self.patterns.values():
            if pattern.doubtful and not pattern.held:
                pattern.applied, pattern.lateral = None, pattern.series[1] != "Constant"
        steady = ("Constant",) if self.pushed else ("Constant", "Linear")
        unanalysed = [
            tag
            for tag, p in self.patterns.items()
            if p.applied is None and self.is_gravity(p) and p.series[1] in steady
        ]
        for tag in unanalysed:
            self.patterns[tag].applied = len(self.commands), self.patterns[tag].unit_factor
        gravity = {tag: (p.applied, p.loads) for tag, p in self.patterns.items() if p.applied and not p.lateral}
        commands = list(self.commands)
        for position in sorted({applied[0] for applied, _ in gravity.values()}, reverse=True):
            stage: list[Command] = []
            for tag, ((where, factor), loads) in gravity.items():
                if where == position:
                    stage += [
                        ("timeSeries", "Linear", tag, "-factor", float(factor)),
                        ("pattern", "Plain", tag, tag),
                        *loads,
                    ]
            commands[position:position] = [*stage, GRAVITY]
        for kind, flag, where in (("element", "-eleOnly", 2), ("node", "-nodeOnly", 1)):
            if self.damped is not None and (
                later := [c[where] for c in self.commands[self.damped :] if c[0] == kind]
            ):
                after = 1 + [command[0] for command in self.damping].index("rayleigh")
                none = "-rayleigh", 1e-30, 0.0, 0.0, 0.0  # a region ignores factors that are all zero
                self.damping.insert(after, ("region", 2**30 + where, flag, *later, *none))
        left = [tag for tag in self.patterns if tag not in gravity]
        # `is_gravity` may set `up`, which a pattern that is left must not.
        heavy = [
            tag
            for tag in left
            if not gravity and replace(self).is_gravity(replace(self.patterns[tag], lateral=False))
        ]
        found = {
            "commands": commands,
            "damping": self.damping,
            "up": self.up,
            "ndm": self.ndm,
            "recorders": self.recorders,
        }
        return found | {
            "gravity": {tag: factor for tag, ((_, factor), _) in gravity.items()},
            "unanalysed": unanalysed,
            "left": left,
            "heavy": heavy,
        }


def _option(command: Command, flag: str) -> float:
    return float(command[command.index(flag) + 1]) if flag in command else 1.0
