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

ALIKE, PERIODS_ALIKE = 1e-6, 1e-4  # shares of the largest value


class Wanted(NamedTuple):
    """The state at `mark`, with the `tail` of later definitions and the `next` analysis; `model` lacks only commands."""

    mark: Mark
    tail: Sequence[Step]
    next: Effect
    model: Model


class Taken(NamedTuple):
    model: Model
    facts: Facts
    differences: dict[str, float]  # between the script's own domain and the replay
    gravity: dict[int, float]  # the load factor of each pattern that stands
    unanalysed: list[int]  # the gravity patterns that the script never applied
    driven: list[tuple[int, int]]  # the supports that it shakes by prescription
    settled: bool  # whether it was out of balance, and had to be brought to rest


def take(listener: Listener, wanted: Wanted) -> Taken:
    """It runs in the script's own process, whose domain it uses up."""
    listener.install(lambda name: getattr(listener.real, name))
    ops, gauge, steps = listener.real, listener.gauge, listener.steps
    if (last := [step for step in steps if step.mark or step.name == "reset"][-1:]) and last[0].failed:
        fault = "its gravity analysis does not converge, so it may be a mechanism or overloaded"
        raise InputError(f"{last[0].where}: {fault}.")
    ops.remove("recorders")
    replay = Replay(steps, wanted.tail, ops.getLoadFactor, gauge.up, wanted.next)
    own = Domain(replace(wanted.model, commands=tuple(replay.commands(whole=True))), built=True)
    theirs = State.of(own)
    own.run(replay.removals(ops.getPatterns()))
    own.forget()
    stops = [*_stops(own), *_supports(own, replay.driven)]
    own_facts, own_rest = _ended(own, replay.ending(stops))
    # Reactions are compared once both are at rest, since until then a node keeps the loads that it was last given.
    theirs, period = theirs._replace(reactions=own_rest.reactions), own_facts.periods[:1]

    for whole in (False, True):
        try:
            domain = Domain(replace(wanted.model, commands=tuple(replay.commands(whole))))
        except own.ops.OpenSeesError:
            raise InputError(
                "OpenSees rejects its commands when they are replayed. Does one of them read a file?"
            ) from None
        ours = State.of(domain)
        found, rest = _ended(domain, [*replay.removals(ops.getPatterns()), *replay.ending(stops)])
        differences = theirs.differences(ours._replace(reactions=rest.reactions))
        apart = abs(found.periods[0] / period[0] - 1) if len(period) and len(found.periods) else 0.0
        if max(differences.values()) <= ALIKE and apart <= PERIODS_ALIKE:
            break
    else:
        wrong = [name for name, share in differences.items() if not share <= ALIKE] or ["first period"]
        raise InputError(
            f"Its commands, replayed, do not give the model that it built: the {' and '.join(wrong)} differ. Does it "
            "reach OpenSees other than through openseespy.opensees, or do its commands read files?"
        )
    model = replace(domain.model, up=None if replay.up is None else "xyz"[replay.up], damping=replay.damping)
    before, after = ours.displacements, rest.displacements
    moved = before.shape == after.shape and np.abs(after - before).max() > 0.05 * np.abs(after).max()
    differences |= {"first period": apart} if len(period) else {}
    unanalysed = [pattern.tag for pattern in replay.unanalysed]
    return Taken(model, found, differences, replay.gravity, unanalysed, replay.driven, moved and not unanalysed)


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
    """A node that the script shakes by prescription is a support, unless it is fixed as well."""
    places = domain.supports.tolist()
    for node, dof in driven:
        if [node, dof - 1] not in places:
            yield "fix", node, *(int(k == dof) for k in range(1, domain.ndf[node] + 1))
