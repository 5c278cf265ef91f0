"""Taking the state that a script has reached, and proving that its replay is the same."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ground_motions import InputError
from models import Model
from models.commands import Command

from ..driver.analysis import AnalysisError
from ..driver.domain import Domain
from ..driver.inspection import Facts, State, facts
from .listener import Listener
from .replay import Replay
from .trace import Effect, Mark, Step

# How far a replay may be from the script's own domain, as shares of the largest value. Solvers differ by less.
ALIKE = 1e-6
PERIODS_ALIKE = 1e-4
SETTLED = 0.05  # of the largest displacement; a model that moves more in coming to rest was out of balance


class Wanted(NamedTuple):
    """The state at `mark`, with the `tail` of later definitions and the `next` analysis; `model` lacks only commands."""

    mark: Mark
    tail: Sequence[Step]
    next: Effect
    model: Model


class Taken(NamedTuple):
    """A script's model, what was measured of it, and what was done to take it."""

    model: Model
    facts: Facts
    differences: dict[str, float]  # between the script's own domain and the replay
    gravity: dict[int, float]  # the load factor of each pattern that stands
    unanalysed: list[int]  # the gravity patterns that the script never applied
    driven: list[tuple[int, int]]  # the supports that it shakes by prescription
    settled: bool  # whether it was out of balance, and had to be brought to rest
    changed_at: str = ""  # the first line that defined something else in the survey


def take(listener: Listener, wanted: Wanted) -> Taken:
    """The state that the `listener`'s script has reached. It runs in the script's process, and uses up its domain."""
    listener.install(lambda name: getattr(listener.real, name))
    ops = listener.real
    analyses = [step for step in listener.steps if step.mark or step.name == "reset"]
    if analyses and analyses[-1].failed:
        fault = "its gravity analysis does not converge, so it may be a mechanism or overloaded"
        raise InputError(f"{analyses[-1].where}: {fault}.")
    ops.remove("recorders")
    replay = Replay(listener.steps, wanted.tail, ops.getLoadFactor, listener.classifier.up, wanted.next)

    own = Domain(replace(wanted.model, commands=tuple(replay.commands(whole=True))), built=True)
    original = State.of(own)
    own.run(replay.removals(ops.getPatterns()))
    own.forget()
    ending = replay.ending([*_stops(own), *_supports(own, replay.driven)])
    original_facts, original_at_rest = _ended(own, ending)
    # Reactions are compared once both are at rest, since until then a node keeps the loads that it was last given.
    original = original._replace(reactions=original_at_rest.reactions)

    for whole in (False, True):  # the shorter replay, if that will do
        try:
            domain = Domain(replace(wanted.model, commands=tuple(replay.commands(whole))))
        except own.ops.OpenSeesError:
            raise InputError(
                "OpenSees rejects its commands when they are replayed. Does one of them read a file?"
            ) from None
        replayed = State.of(domain)
        found, at_rest = _ended(domain, [*replay.removals(ops.getPatterns()), *ending])
        differences = original.differences(replayed._replace(reactions=at_rest.reactions))
        period_error = _period_error(found, original_facts)
        if max(differences.values()) <= ALIKE and period_error <= PERIODS_ALIKE:
            break
    else:
        wrong = [name for name, share in differences.items() if not share <= ALIKE] or ["first period"]
        raise InputError(
            f"Its commands, replayed, do not give the model that it built: the {' and '.join(wrong)} differ. Does it "
            "reach OpenSees other than through openseespy.opensees, or do its commands read files?"
        )
    if len(original_facts.periods):
        differences["first period"] = period_error
    return Taken(
        model=replace(domain.model, up=None if replay.up is None else "xyz"[replay.up], damping=replay.damping),
        facts=found,
        differences=differences,
        gravity=replay.gravity,
        unanalysed=[pattern.tag for pattern in replay.unanalysed],
        driven=replay.driven,
        settled=_has_moved(replayed, at_rest) and not replay.unanalysed,
    )


def _period_error(found: Facts, original: Facts) -> float:
    """The relative difference of two first periods, or 0 if either is lacking."""
    if not len(found.periods) or not len(original.periods):
        return 0.0
    return abs(found.periods[0] / original.periods[0] - 1)


def _has_moved(before: State, after: State) -> bool:
    if before.displacements.shape != after.displacements.shape:
        return False
    return np.abs(after.displacements - before.displacements).max() > SETTLED * np.abs(after.displacements).max()


def _ended(domain: Domain, ending: list[Command]) -> tuple[Facts, State]:
    """The domain's facts and state, once it has been readied for a study."""
    domain.model = replace(domain.model, commands=(*domain.model.commands, *ending))
    try:
        domain.run(ending)
    except domain.ops.OpenSeesError:
        raise InputError("OpenSees rejects what it defines after its test, once that test is left out.") from None
    except (AnalysisError, InputError) as error:
        return Facts(domain.mesh(), np.zeros(3), fault=str(error)), State.of(domain)
    rest = State.of(domain)
    return facts(domain), rest


def _stops(domain: Domain) -> Iterator[Command]:
    """The commands that bring a domain to a standstill, after gravity has been applied in time."""
    for setter, query in (("setNodeVel", "nodeVel"), ("setNodeAccel", "nodeAccel")):
        for node, dof in domain.dofs[domain.gather(query) != 0].tolist():
            yield setter, node, dof + 1, 0.0, "-commit"


def _supports(domain: Domain, driven: list[tuple[int, int]]) -> Iterator[Command]:
    """The commands that fix the nodes which the script shakes by prescription, unless they are fixed already."""
    places = domain.supports.tolist()
    for node, dof in driven:
        if [node, dof - 1] not in places:
            yield "fix", node, *(int(k == dof) for k in range(1, domain.ndf[node] + 1))
