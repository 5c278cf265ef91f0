"""What to tell the user of a model: what was taken from the script and what was left, and what was measured."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ground_motions import G
from ground_motions.units import METRES
from models import Model
from models.damping import is_damping
from models.responses import AXES

from ..driver.engine import engine
from ..driver.inspection import Facts
from .loads import Loads, downward
from .proof import Taken
from .readings import Reading
from .survey import Survey
from .trace import Effect, Step

Row = tuple[str, str]


def summary(survey: Survey, reading: Reading, taken: Taken) -> str:
    """One line on what was taken and what was left."""
    model, built = taken.model, sorted({other.mark[0] for other in survey.readings})
    place = built.index(reading.mark[0]) + 1
    which = "the last" if place == len(built) else f"number {place}"
    down = f" along −{model.up}" if model.up else ""
    standing = [*taken.gravity, *taken.unanalysed]
    took = [
        "the model" if len(built) == 1 else f"{which} of the {len(built)} models that it built",
        f"gravity{down} ({_tags(standing)})"
        if standing
        else "its own weight"
        if model.has_gravity
        else "no gravity",
        "its damping" if model.damping else "no damping",
    ]
    patterns = [tag for tag in _patterns(reading) if tag not in standing]
    left = [f"load {_tags(patterns)}"] * bool(patterns)
    left += ["its recorders"] * any(step.name == "recorder" for step in (*reading.took, *reading.rest))
    left += [f"the analyses from {step.where} on" for step in reading.rest[:1]]
    text = f"Taken from {model.name}: {', '.join(took)}. Left: {', '.join(left) or 'nothing'}."
    for tag, factor in taken.gravity.items():
        if abs(factor - 1) > 1e-6:
            text += f" Pattern {tag} stands at a load factor of {factor:.4g}."
    if taken.unanalysed:
        text += f" The script never analyses its gravity {_tags(taken.unanalysed)} alone; it was applied in full."
    if taken.settled:
        text += " The script leaves it out of balance, so it was brought to rest."
    if taken.driven:
        text += " The nodes that it shakes by prescribed motion are taken as supports."
    return text + " `modalpush inspect` lists the other readings." * (len(survey.readings) > 1)


def doubts(survey: Survey, reading: Reading, taken: Taken) -> Iterator[str]:
    """Where the study may differ from what the script's author means."""
    model, facts, name = taken.model, taken.facts, taken.model.name
    rivals = [other for other in survey.readings if other is not reading and other.rank[:4] == reading.rank[:4]]
    if rivals and reading is survey.readings[0]:
        number = survey.readings.index(rivals[0]) + 1
        yield f"{name} can be read in more ways than one. Taken: {reading}. For {rivals[0].against(reading)}, give --reading {number}."
    if reading.doubt:
        yield f"{name}: {reading.doubt}"
    if survey.broke_off and not all(reading.rank[:-1]):  # nothing later could outrank that
        yield f"{name} did not run to its end, so any mass, damping or model that comes later is missing. {survey.ending.message}"
    loads = Loads(step.command for step in (*reading.took, *reading.rest[:1]))
    ndm, up = facts.mesh.ndm, AXES.get(model.up or "")
    pressing = {tag: p for tag, p in loads.patterns.items() if not p.shakes}
    heavy = [tag for tag, p in pressing.items() if p.down(up) or (p.forces(ndm)[:, 1:].sum(axis=0) < 0).any()]
    if _weight(model, facts) and not reading.displaced and not downward(facts.load, up):
        yield f"The loads that stand on {name} push it sideways as well as down. Check them with `modalpush inspect`."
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
    if taken.driven and any(c[0] == "rayleigh" and c[1] for c in model.commands):
        yield "Under prescribed motion, OpenSees damps the mass's total velocity. Here it damps the relative one, so THA can differ."
    if unit := _truer_unit(model, facts):
        yield (
            f"The weight of {name} over its mass is {_gravity(model, facts):.4g}, but g is {G / model.metres:.4g} "
            f"{model.length_unit}/s². {unit}"
        )


def provenance(survey: Survey, reading: Reading, taken: Taken) -> Iterator[Row]:
    """The rows that `inspect` shows of a script."""
    took, loads = [*reading.took, *reading.tail], Loads(step.command for step in reading.took)
    owners = dict(zip(map(id, reading.took), loads.owners, strict=True))
    standing = [
        step for step in took if (p := owners.get(id(step))) and p.tag in (*taken.gravity, *taken.unanalysed)
    ]
    yield "Taken", f"{str(reading)[0].upper()}{str(reading)[1:]}."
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
    for number, other in enumerate(survey.readings[:8], 1):
        if other is not reading:
            yield f"Reading {number}", f"{other.against(reading)}; take it with --reading {number}"
    worst = {name: f"{name} within {share:.0e}" if share else name for name, share in taken.differences.items()}
    yield "Check", f"The replay matches the script's own domain: {', '.join(worst.values())}."


def measured(model: Model, facts: Facts) -> Iterator[Row]:
    """The rows that `inspect` shows of any model."""
    mesh, length, force = facts.mesh, model.length_unit, model.force_unit
    kinds = Counter(command[1] for command in model.commands if command[0] == "element")
    free = len(mesh.dofs) - len(mesh.supports)
    yield "Engine", str(engine())
    yield "Size", f"{len(mesh.nodes)} nodes, {len(mesh.elements)} elements, {free} free degrees of freedom"
    yield "Elements", ", ".join(f"{count} {kind}" for kind, count in kinds.most_common())
    if len(facts.masses):
        along = ", ".join(
            f"{total:.5g} along {axis}" for total, axis in zip(facts.masses.sum(axis=1), AXES, strict=False)
        )
        yield "Mass", f"{along} ({force} s²/{length})"
    if ratio := _gravity(model, facts):
        share = f"which is {ratio * model.metres / G:.3g} g"
        yield "Weight", f"{_weight(model, facts):.5g} {force}; over the mass, {ratio:.4g} {length}/s², {share}"
    else:
        yield "Weight", "none"
    yield "Periods", facts.fault or f"{', '.join(f'{period:.4g}' for period in facts.periods)} s"
    modal = next((command[1:] for command in (model.damping.commands if model.damping else ())), ())
    ratios = facts.damping + np.append(modal, np.zeros(len(facts.damping)))[: len(facts.damping)]
    if ratios.max(initial=0) > 1e-6:
        yield "Own damping", f"{', '.join(f'{ratio:.2%}' for ratio in ratios)} in those modes"


def _weight(model: Model, facts: Facts) -> float:
    standing = model.has_gravity and facts.mesh.ndm > 1
    return float(-facts.load[AXES[model.up]]) if standing and model.up else 0.0


def _gravity(model: Model, facts: Facts) -> float:
    """Weight over horizontal mass, or 0."""
    mass = facts.masses.sum(axis=1).max(initial=0)
    return _weight(model, facts) / mass if mass and _weight(model, facts) > 1e-6 * mass else 0.0


def _truer_unit(model: Model, facts: Facts) -> str:
    """A frame may carry less weight than mass, so only a far or a telling difference counts."""
    if not (ratio := _gravity(model, facts)) or 0.4 < ratio * model.metres / G < 2.5:
        return ""
    unit = min(METRES, key=lambda name: abs(np.log(ratio * METRES[name] / G)))
    if 0.75 < ratio * METRES[unit] / G < 1.33:
        return f"If its lengths are in {unit}, give --length-unit {unit}."
    return "" if 0.1 < ratio * model.metres / G < 4 else "Check the units of its masses, and --length-unit."


def _patterns(reading: Reading) -> list[int]:
    return list(
        dict.fromkeys(step.command[2] for step in (*reading.took, *reading.rest) if step.name == "pattern")
    )


def _tags(tags: list[int]) -> str:
    return f"pattern{'s' * (len(tags) > 1)} {', '.join(map(str, tags))}"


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
        places.append(f"{file}, line{'s' * (len(lines) > 1)} {listing}")
    return "; ".join(places[:6]) + "; …" * (len(places) > 6)
