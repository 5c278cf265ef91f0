"""One model under study, with the analyses that have been made of it."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ground_motions import G, InputError, Record
from ground_motions.components import GroundMotion, accelerations_of, components_of
from ground_motions.scaling import Periods
from ground_motions.spectrum import Demand
from ground_motions.units import Array
from models import Model
from models.damping import without_dashpots

from ..execution.runner import Runner
from ..post.capacity import PushoverResult
from ..post.modes import Mode
from ..post.outcomes import Outcome
from ..post.residual_drift import with_free_vibration
from .anatomy import responses_of
from .diagrams import Diagrams
from .drifts import PLAUSIBLE_DRIFT, Drifts
from .dynamics import Dynamics
from .patterns import Patterns
from .pushovers import Pushovers
from .responses import Responses
from .script_notes import script_notes
from .settings import Settings
from .statics import Statics


@contextmanager
def opened(
    model: Model, settings: Settings, demand: Demand | None = None, proved: bool = True
) -> Iterator["Structure"]:
    """The structure, for as long as its worker processes live. `demand` serves only to choose modes by energy.

    Its storeys are `proved` on the model, unless the study has no use for them.
    """
    if not isinstance(model, Model):
        raise InputError(
            f"{model!r} is not a Model. Call a builder, such as sac9(), or load_model() for your own."
        )
    with closing(Runner(settings.workers or 1, settings.timeout, settings.store, settings.cluster)) as runner:
        dynamics = Dynamics(model, settings, runner, demand)
        yield Structure(dynamics, responses_of(dynamics, proved))


class Structure:
    """A model's `dynamics` and `responses`, and the `statics` and `pushovers` that methods read.

    Shaken along several axes, it has a part for each. That is a structure with the same responses, and with the
    modes and pushovers of the axis that it is `along`. Shaken along one, it is its own only part.

    Attributes:
        axis: the first horizontal axis that is shaken, counted from 0.
        modes: the chosen modes that the shaking excites.
        fundamental: the one of those with most mass along `axis`.
    """

    def __init__(self, dynamics: Dynamics, responses: Responses, along: str = "") -> None:
        self.dynamics = dynamics
        self.responses = responses
        self.along = along
        self.model = dynamics.model
        self.mesh = dynamics.mesh
        self.settings = dynamics.settings
        self.runner = dynamics.runner
        self.axis = dynamics.horizontal_axes[0]
        self.modes = dynamics.excited
        self.fundamental = dynamics.fundamental

        self.statics = Statics(dynamics, responses)
        self.patterns = Patterns(dynamics, self.axis)
        self.diagrams = Diagrams(dynamics, self.axis)
        self.drifts = Drifts(responses)
        self.pushovers = Pushovers(
            model=replace(self.model, commands=without_dashpots(self.model.commands)),
            probe=responses.probe,
            free=self.patterns.free,
            control=self.diagrams.control,
            step=self.settings.push_step,
            runner=self.runner,
            along=along,
        )
        self.parts: list[Structure] = [self]
        if len(dynamics.axes) > 1:
            self.parts = [Structure(dynamics.along(k), responses.along(k), "xyz"[k]) for k in dynamics.axes]

    @property
    def labels(self) -> pd.DataFrame:
        """Each response's `quantity`, `location` and `unit`."""
        return self.responses.labels

    @property
    def gravity(self) -> Array:
        """Gravity's part in each response that includes it, and zero in the others."""
        return self.statics.gravity

    @property
    def modal_static(self) -> Array:
        """rₙˢᵗ, of shape (modes, responses)."""
        return self.statics.modal

    @property
    def horizontal_parts(self) -> list["Structure"]:
        """The parts along horizontal axes; or the vertical one, if it is shaken along no other."""
        return [part for part in self.parts if part.axis in self.dynamics.horizontal_axes]

    @property
    def periods(self) -> Periods:
        parts = self.horizontal_parts
        shortest = min(part.dynamics.period_of_enough_mass for part in parts)
        return Periods([part.fundamental.period for part in parts], shortest)

    def component_shares(self, modes: Sequence[Mode]) -> Array:
        """How much of each component shakes each mode's oscillator, of shape (modes, components).

        That is the mode's Γ along the component's axis, over its own Γ.
        """
        if len(self.parts) == 1:
            return np.ones((len(modes), 1))
        influences = self.dynamics.influences[self.dynamics.axes]
        return np.array([influences @ mode.shape / mode.participation for mode in modes])

    def modal_record(self, mode: Mode, motion: GroundMotion) -> Record:
        """The one record that shakes a mode's oscillator as all the components of `motion` do."""
        (shares,) = self.component_shares([mode])
        return replace(components_of(motion)[0], acceleration=shares @ accelerations_of(motion))

    def ground_accelerations(self, motion: GroundMotion) -> Array:
        """A motion's accelerations, of shape (axes, samples), and then stillness in which to come to rest or fall."""
        return with_free_vibration(accelerations_of(motion), motion.dt, max(self.periods.fundamental))

    @cached_property
    def first_mode_pushover(self) -> PushoverResult:
        """The fundamental mode's pushover, until it has lost half its strength or is past any plausible drift."""
        pattern = self.fundamental.pattern
        furthest = max(PLAUSIBLE_DRIFT, self.model.collapse_drift or 0)
        self.pushovers.push_at_least([(pattern, G / self.model.metres)])
        while True:
            push = self.pushovers[pattern]
            halved = push.factor[-1] < 0.5 * push.factor.max()
            if push.ended or halved or self.drifts.largest(np.abs(push.responses[-1])) > furthest:
                return push
            self.pushovers.extend([pattern])

    @property
    def notes(self) -> list[str]:
        """What its analyses so far have assumed or left out."""
        notes = [*self.model.notes, *script_notes(self.model, self.settings.direction), *self.dynamics.notes]
        notes += self.responses.notes
        for one in self._with_parts:
            if one in self.parts:
                notes += one.responses.doubts()
            notes += one.statics.doubts
        return [*notes, *self.runner.store.notes] if self.runner.store else notes

    @property
    def outcomes(self) -> list[Outcome]:
        """How each of its analyses so far has ended."""
        outcomes = [Outcome("eigen")]
        for one in self._with_parts:
            outcomes += one.pushovers.outcomes.values()
        if any(one.statics.ran for one in self._with_parts):
            outcomes.append(Outcome("static"))
        return outcomes

    @property
    def _with_parts(self) -> list["Structure"]:
        return list(dict.fromkeys([self, *self.parts]))
