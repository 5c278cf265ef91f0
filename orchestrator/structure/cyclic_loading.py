"""The cyclic pushover of one mode, to which that mode's own oscillator is fitted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ground_motions.components import GroundMotion
from ground_motions.units import Array

from ..post.capacity import NoEstimate
from ..post.modes import Mode
from ..post.outcomes import End
from ..post.strength import is_weakened
from ..reduced.cycles import Cycles
from .basis import Basis
from .fitting import Excursion, Tests
from .structure import Structure

# Both were calibrated on the benchmark buildings. The amplitudes are shares of the largest. An earthquake has few large
# cycles, and more would wear out a model that deteriorates.
AMPLITUDES = 2.0 ** np.arange(-6, 1)
STEPS_A_CYCLE = 40


class CyclicLoading(Tests):
    """A cyclic pushover of the `mode`, as far as the `records` ask.

    Attributes:
        reach: the D that its cycles go to.
        usual: the median D under the records.
    """

    beyond = 1.3
    called = "cycles"

    def __init__(self, structure: Structure, records: Sequence[GroundMotion], mode: Mode) -> None:
        self.structure = structure
        self.mode = mode
        peaks = [float(structure.modal_record(mode, motion).sd(mode.period, mode.damping)) for motion in records]
        self.usual = float(np.median(peaks))
        # Yielding usually lowers the largest peaks, and the cycles are extended where it does not.
        self._push(float(np.quantile(peaks, 0.9)))

    @property
    def names(self) -> list[str]:
        return [""]

    @property
    def fell(self) -> bool:
        factor = self.push.factor
        return self.push.end is End.STRENGTH_LOST or bool(
            is_weakened(factor[self.push.work.argmax()], factor.max())
        )

    @property
    def ending(self) -> str:
        return self.push.message

    def measure(self) -> tuple[Basis, Cycles]:
        mode = self.mode
        push = self.push
        basis = Basis.of(self.structure, [mode], np.array([[2 * mode.damping * mode.omega]]))
        steps = len(push.factor)
        cycles = Cycles(
            q=push.displacements @ basis.inertia.T,
            forces=mode.participation * push.factor[:, None],
            responses=push.responses,
            starts=np.arange(steps) == 0,
            dt=np.zeros(steps),
            weights=self._weights(),
        )
        return basis, cycles

    def extend(self, excursions: Sequence[Excursion]) -> bool:
        """Push up to twice as far, if any record goes too far and the pushover can go on."""
        travel = max(excursion.travel for excursion in excursions)
        if self.push.ended or travel <= self.beyond:
            return False
        self._push(min(travel, 2) * self.reach)
        return True

    def _push(self, reach: float) -> None:
        """Push to `reach` rounded up to a power of ⁴√2, so that studies that differ a little find one run in a store."""
        self.reach = 2 ** (np.ceil(4 * np.log2(max(reach, 1e-12))) / 4)
        amplitudes = (self.reach * self.mode.omega**2 * AMPLITUDES).tolist()
        ((self.push, _),) = self.structure.pushovers.cycle([(self.mode.pattern, amplitudes)], STEPS_A_CYCLE)
        if len(self.push.factor) < STEPS_A_CYCLE:
            raise NoEstimate(f"The cyclic pushover of mode {self.mode.number} failed. {self.push.message}")

    def _weights(self) -> Array:
        """Each step's weight in the fit, which is one over the largest force so far.

        So small loops count as much as large ones. Loops that go beyond the `usual` D count less: few records go
        there, and they wear a model out.
        """
        push = self.push
        assert push.cycle is not None
        numbered = np.where(push.cycle, push.cycle, push.cycle.max() + 1)
        loop = np.minimum.accumulate(numbered[::-1])[::-1]  # steps on the way to a loop count with it

        def largest_by_its_loop(sizes: Array) -> Array:
            return pd.Series(np.abs(sizes)).groupby(loop).transform("max").cummax().to_numpy()

        force = largest_by_its_loop(push.factor) * self.mode.participation / self.mode.omega
        beyond = np.maximum(largest_by_its_loop(self.mode.coordinate(push.displacements)) / self.usual, 1)
        return 1 / (force * beyond)
