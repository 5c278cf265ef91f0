"""A study while it runs: its structure and shaking, and what it has warned of."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ground_motions.errors import Doubt, InputError, warn
from ground_motions.spelling import option

from ..methods import Method
from ..post.results import StudyKind
from ..structure import Structure, opened
from .cases import CaseMaker, Load
from .estimates import Prepared
from .findings import Findings, joined, rows
from .limit_states import limit_states
from .request import Request
from .study import Study
from .tables import tabulate


class StudyInProgress:
    """The `structure` and `shaking` of a `request`, its named limit `states`, and the `maker` of its methods' cases."""

    def __init__(self, request: Request, structure: Structure) -> None:
        if request.limits and not structure.drifts.ratios.any():
            raise InputError(
                f"A limit is a storey drift ratio, so it needs storeys that have a height. Give {option('floors')}."
            )
        self.request = request
        self.structure = structure
        self.states = limit_states(structure, request.named_limits)
        self.shaking = request.shaking.scaled_for(structure.periods)
        self.maker = CaseMaker.of(structure, self.shaking)
        self._warned: set[str] = set()

    def prepare(self, label: str, method: Method) -> Prepared:
        """The method, prepared with the study's records, or with its spectrum if it runs on that."""
        spectrum = self.shaking.spectrum if self.shaking.source(method) == "spectrum" else None
        load = None if spectrum is None else Load(spectrum, max(self.shaking.scales))
        return Prepared(label, method, self.maker, load)

    def warn(self, notes: Iterable[str] = ()) -> None:
        """Warn of each new doubt about the model and the shaking, and among `notes`. Call it before any long run."""
        for note in (*self.structure.notes, *self.shaking.notes, *notes):
            if isinstance(note, Doubt) and note not in self._warned:
                self._warned.add(note)
                warn(note)

    def finish(self, found: Findings, shown: Mapping[str, Method] | None = None, **asked: Any) -> Study:
        """The study of what was `found`, with a legend for each method `shown`. `asked` joins its settings."""
        reduced = [rows(title, table, model=model) for model, title, table in self.maker.reductions.tables()]
        study = tabulate(
            self.request, self.structure, self.shaking, self.states, joined([found, Findings(rows=reduced)]), asked
        )
        study.legends = {label: method.legend(label) for label, method in (shown or {}).items()}
        self.warn(study.notes)
        return study


@contextmanager
def started(request: Request) -> Iterator[StudyInProgress]:
    """The study, once its modes are known, for as long as its worker processes live."""
    with opened(
        request.model, request.settings, request.shaking.typical, request.kind is not StudyKind.MODES
    ) as structure:
        yield StudyInProgress(request, structure)
