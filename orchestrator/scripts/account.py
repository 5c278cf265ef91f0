"""What to tell the user of a model: what was taken from the script and what was left, and what was measured."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ground_motions import G
from ground_motions.errors import abridged
from ground_motions.spelling import option
from ground_motions.units import METRES
from models import Model
from models.damping import is_damping
from models.members import Members
from models.responses import AXES

from ..driver.engine import engine
from ..driver.inspection import Facts
from ..post.wording import capital
from .loads import Loads, downward
from .proof import Taken
from .readings import Reading
from .survey import Survey
from .trace import Effect, Step

Row = tuple[str, str]  # a title and its text

# Weight over mass, in g. A frame may carry less weight than mass, so only a far or a telling difference counts.
USUAL_WEIGHT = 0.4, 2.5  # nothing is said
TELLING_WEIGHT = 0.75, 1.33  # in another unit of length, which is then suggested
POSSIBLE_WEIGHT = 0.1, 4.0  # outside this it is doubted, whatever the unit
MOST_READINGS = 8  # that are listed
MOST_WARNINGS = 5  # kinds of OpenSees's own that are passed on


def summary(survey: Survey, reading: Reading, taken: Taken) -> str:
    """One line on what was taken and what was left."""
    took = ", ".join(_taken_parts(survey, reading, taken))
    left = ", ".join(_left_parts(reading, taken)) or "nothing"
    parts = [f"Taken from {taken.model.name}: {took}. Left: {left}."]
    for tag, factor in taken.gravity.items():
        if abs(factor - 1) > 1e-6:
            parts.append(f"Pattern {tag} stands at a load factor of {factor:.4g}.")
    if taken.unanalysed:
        parts.append(
            f"The script never analyses its gravity {_tags(taken.unanalysed)} alone; it was applied in full."
        )
    if taken.settled:
        parts.append("The script leaves it out of balance, so it was brought to rest.")
    if taken.driven:
        parts.append("The nodes that it shakes by prescribed motion are taken as supports.")
    if len(survey.readings) > 1:
        parts.append("`modalpush inspect` lists the other readings.")
    return " ".join(parts)


def _taken_parts(survey: Survey, reading: Reading, taken: Taken) -> Iterator[str]:
    model = taken.model
    built = sorted({other.mark.model for other in survey.readings})
    place = built.index(reading.mark.model) + 1
    which = "the last" if place == len(built) else f"number {place}"
    yield "the model" if len(built) == 1 else f"{which} of the {len(built)} models that it built"
    if _standing(taken):
        down = f" along −{model.up}" if model.up else ""
        yield f"gravity{down} ({_tags(_standing(taken))})"
    else:
        yield "its own weight" if model.has_gravity else "no gravity"
    yield "its damping" if model.damping else "no damping"


def _left_parts(reading: Reading, taken: Taken) -> Iterator[str]:
    steps = (*reading.took, *reading.rest)
    patterns = dict.fromkeys(step.command[2] for step in steps if step.name == "pattern")
    left = [tag for tag in patterns if tag not in _standing(taken)]
    if left:
        yield f"load {_tags(left)}"
    if any(step.name == "recorder" for step in steps):
        yield "its recorders"
    if reading.rest:
        yield f"the analyses from {reading.rest[0].where} on"


def doubts(survey: Survey, reading: Reading, taken: Taken) -> Iterator[str]:
    """Where the study may differ from what the script's author means."""
    model, facts, name = taken.model, taken.facts, taken.model.name
    rivals = [other for other in survey.readings if other is not reading and other.rank.rivals(reading.rank)]
    if rivals and reading is survey.readings[0]:
        choice = option("reading", survey.readings.index(rivals[0]) + 1)
        yield f"{name} can be read in more ways than one. Taken: {reading}. For {rivals[0].against(reading)}, give {choice}."
    if reading.doubt:
        yield f"{name}: {reading.doubt}"
    if taken.changed_at:
        yield (
            f"{name} builds another model each time that it is run: {taken.changed_at} differs. If it draws random "
            "numbers, give them a seed. This study is of one draw."
        )
    if asked := [step for step in survey.steps if step.name == "input"]:
        yield f"{name} asks for input at {_lines(asked)}, and was given an empty line. If that matters, write the value into it."
    yield from _opensees_warnings(name, [*reading.took, *reading.tail, *reading.rest[:1]])
    if survey.broke_off and not reading.rank.is_highest:
        yield f"{name} did not run to its end, so any mass, damping or model that comes later is missing. {survey.ending.message}"
    up = AXES.get(model.up or "")
    if _weight(model, facts) and not reading.displaced and not downward(facts.load, up):
        yield f"The loads that stand on {name} push it sideways as well as down. Check them with `modalpush inspect`."
    heavy = _downward_patterns(reading, facts.mesh.ndm, up)
    if heavy and not model.has_gravity and facts.mesh.ndm > 1:
        yield (
            f"Pattern {heavy[0]} of {name} may be gravity, but was left, and the model has none. If it is, analyse it "
            "statically and alone, and then call loadConst."
        )
    if abs(facts.excited - 1) > 1e-3:
        yield (
            f"OpenSees's UniformExcitation loads {facts.excited:.0%} of this model's mass, since it takes some elements' "
            "own mass twice, or not at all. Here all is loaded once, so THA can differ from the script's."
        )
    damps_mass = any(command[0] == "rayleigh" and command[1] for command in model.commands)
    if taken.driven and damps_mass:
        yield "Under prescribed motion, OpenSees damps the mass's total velocity. Here it damps the relative one, so THA can differ."
    if cure := _cure_for_weight(model, facts):
        yield (
            f"The weight of {name} over its mass is {_weight_over_mass(model, facts):.4g}, but g is {G / model.metres:.4g} "
            f"{model.length_unit}/s². {cure}"
        )


def _opensees_warnings(name: str, steps: Iterable[Step]) -> Iterator[str]:
    """What OpenSees warned of in these steps. Warnings that differ only in their numbers are told together."""
    alike: dict[str, dict[str, str]] = {}
    for step in steps:
        for warning in step.warnings:
            alike.setdefault(re.sub(r"[-+.\de]*\d", "", warning), {}).setdefault(warning, step.where)
    for group in list(alike.values())[:MOST_WARNINGS]:
        warning, where = next(iter(group.items()))
        more = f", and {len(group) - 1} more like it" if len(group) > 1 else ""
        yield f'OpenSees warns of {name}, at {where}: "{warning}"{more}.'


def _downward_patterns(reading: Reading, ndm: int, up: int | None) -> list[int]:
    """The tags of the patterns that do not shake, and have a resultant down y or z."""
    loads = Loads(step.command for step in (*reading.took, *reading.rest[:1]))
    return [
        tag
        for tag, pattern in loads.patterns.items()
        if not pattern.shakes and (pattern.down(up) or (pattern.forces(ndm)[:, 1:].sum(axis=0) < 0).any())
    ]


def provenance(survey: Survey, reading: Reading, taken: Taken) -> Iterator[Row]:
    """The rows that `inspect` shows of a script."""
    took = [*reading.took, *reading.tail]
    owners = Loads(step.command for step in reading.took).owners
    standing = [
        step
        for step, pattern in zip(reading.took, owners, strict=True)
        if pattern and pattern.tag in _standing(taken)
    ]
    yield "Taken", f"{capital(str(reading))}."
    parts = {
        "  nodes and elements": [step for step in took if step.name in ("node", "element")],
        "  loads": standing,
        "  analyses": [step for step in took if step.mark and step.effect is not Effect.STILL],
        "  damping": [step for step in took if is_damping(step.command)],
        "  later definitions": list(reading.tail),
    }
    yield from ((title, _lines(steps)) for title, steps in parts.items() if steps)
    everything = [*reading.took, *reading.rest]
    left = {
        "  loads": [step for step in everything if step.name == "pattern" and step not in standing],
        "  analyses": [step for step in reading.rest if step.mark],
        "  recorders": [step for step in everything if step.name == "recorder"],
        "  magics and shell": [step for step in survey.steps if step.name == "magic"],
    }
    yield "Left", "" if any(left.values()) else "nothing"
    yield from ((title, _lines(steps)) for title, steps in left.items() if steps)
    for number, other in enumerate(survey.readings[:MOST_READINGS], 1):
        if other is not reading:
            yield f"Reading {number}", f"{other.against(reading)}; take it with {option('reading', number)}"
    checks = [f"{name} within {share:.0e}" if share else name for name, share in taken.differences.items()]
    yield "Check", f"The replay matches the script's own domain: {', '.join(checks)}."


def measured(model: Model, facts: Facts) -> Iterator[Row]:
    """The rows that `inspect` shows of any model."""
    mesh, length, force = facts.mesh, model.length_unit, model.force_unit
    kinds = Counter(command[1] for command in model.commands if command[0] == "element")
    free = len(mesh.dofs) - len(mesh.supports)
    yield "Engine", str(engine())
    yield "Size", f"{len(mesh.nodes)} nodes, {len(mesh.elements)} elements, {free} free degrees of freedom"
    yield "Elements", ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    if len(facts.periods) and set(model.floors) <= mesh.points.keys():
        stiffness = (2 * np.pi / facts.periods[0]) ** 2 * facts.masses.sum(axis=1).max()
        massive = set(mesh.dofs[facts.masses.any(axis=0), 0].tolist())
        yield "Members", Members(model, mesh, facts.properties, stiffness, massive).summary()
    if len(facts.masses):
        totals = zip(facts.masses.sum(axis=1), AXES, strict=False)
        along = ", ".join(f"{total:.5g} along {axis}" for total, axis in totals)
        yield "Mass", f"{along} ({force} s²/{length})"
    if ratio := _weight_over_mass(model, facts):
        share = f"which is {ratio * model.metres / G:.3g} g"
        yield "Weight", f"{_weight(model, facts):.5g} {force}; over the mass, {ratio:.4g} {length}/s², {share}"
    else:
        yield "Weight", "none"
    yield "Periods", facts.fault or f"{', '.join(f'{period:.4g}' for period in facts.periods)} s"
    ratios = facts.damping.copy()
    for _, *modal in model.damping.commands[:1] if model.damping else ():
        ratios[: len(modal)] += modal[: len(ratios)]
    if ratios.max(initial=0) > 1e-6:
        yield "Own damping", f"{', '.join(f'{ratio:.2%}' for ratio in ratios)} in those modes"


def _standing(taken: Taken) -> list[int]:
    """The tags of the patterns that make the model's gravity."""
    return [*taken.gravity, *taken.unanalysed]


def _weight(model: Model, facts: Facts) -> float:
    standing = model.has_gravity and facts.mesh.ndm > 1
    return float(-facts.load[AXES[model.up]]) if standing and model.up else 0.0


def _weight_over_mass(model: Model, facts: Facts) -> float:
    """Weight over horizontal mass, in the model's units, or 0 if it lacks either."""
    mass = facts.masses.sum(axis=1).max(initial=0)
    weight = _weight(model, facts)
    return weight / mass if mass and weight > 1e-6 * mass else 0.0


def _cure_for_weight(model: Model, facts: Facts) -> str:
    """What to do about a weight that does not fit the mass, or nothing if it may."""
    ratio = _weight_over_mass(model, facts)

    def fits(unit: str, bounds: tuple[float, float]) -> bool:
        return bounds[0] < ratio * METRES[unit] / G < bounds[1]

    if not ratio or fits(model.length_unit, USUAL_WEIGHT):
        return ""
    likeliest = min(METRES, key=lambda unit: abs(np.log(ratio * METRES[unit] / G)))
    # A bay or a frame is often shaken with a whole floor's mass, and loaded with only its own weight.
    is_light = ratio * model.metres < G
    partial = (
        "That is right if it carries only part of the weight of its mass, as one bay may. " if is_light else ""
    )
    if fits(likeliest, TELLING_WEIGHT):
        return f"{partial}Only if its lengths are truly in {likeliest}, give {option('length_unit', likeliest)}."
    if fits(model.length_unit, POSSIBLE_WEIGHT):
        return ""
    return f"{partial}Check the units of its masses, and {option('length_unit')}."


def _tags(tags: list[int]) -> str:
    noun = "pattern" if len(tags) == 1 else "patterns"
    return f"{noun} {', '.join(map(str, tags))}"


def _lines(steps: Iterable[Step]) -> str:
    """Where the steps stand, file by file. Of many lines, only the first and the last are given."""
    files: dict[str, set[int]] = {}
    for step in steps:
        file, _, line = step.where.rpartition(", line ")
        files.setdefault(file, set()).update([int(line)] if line.isdigit() else [])
    places = []
    for file, numbers in files.items():
        lines = sorted(numbers)
        listing = f"{lines[0]} to {lines[-1]}" if len(lines) > 4 else ", ".join(map(str, lines))
        places.append(f"{file}, {'lines' if len(lines) > 1 else 'line'} {listing}")
    return abridged(places, 6, separator="; ")
