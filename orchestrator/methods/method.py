"""The one kind of object that every procedure is, THA included."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Literal, get_args, get_origin

import numpy as np

from ground_motions.errors import InputError, as_list, one_of, require_damping_ratio
from models.responses import Kind

from ..post.capacity import NoEstimate, Refusal
from ..post.legend import Legend
from ..post.wording import with_settings
from .case import Case
from .components import ComponentRule, axis_by_axis
from .estimate import Answer, Estimate

Source = Literal["records", "spectrum", "suite"]
RECORDS_FIRST: tuple[Source, ...] = ("records", "spectrum")
SPECTRUM_FIRST: tuple[Source, ...] = ("spectrum", "records")
# The kinds of response that only a whole history gives.
TIMED: tuple[Kind, ...] = ("acceleration", "residual", "strain")


class Method:
    """A way to estimate a structure's peak responses. Subclass it, and write `estimate`.

    A study calls `prepare` once, and then `run` with its cases. These class attributes say the rest:

    Attributes:
        name: what tables call it. By default it is the class's name.
        title: what plots and the report call it.
        colour: the number of its colour in the palette, or None for black.
        takes: what it can run on, with its preference first: each of the "records", the design "spectrum", or the
            "suite" of all the records at once.
        gives: which it gives of the kinds of response that need a history: "acceleration", "residual" and "strain". The study
            leaves out any other of these, and says so.
        all_components: whether it takes a motion's components together. If not, it runs along each axis in turn, and
            the peaks are combined by the rule `components`, with CQC3's ratio `minor`.
        cost: its time for one record, as a rough share of THA's; 0 for a method that does not shake the full model.
    """

    name: ClassVar[str] = "method"
    title: ClassVar[str] = "method"
    colour: ClassVar[int | None] = None
    takes: ClassVar[tuple[Source, ...]] = RECORDS_FIRST
    gives: ClassVar[tuple[Kind, ...]] = ()
    all_components: ClassVar[bool] = False
    cost: ClassVar[float] = 0.0

    on: Source | None = None  # the one of `takes` to run on, where a study has several
    components: ComponentRule = "srss"
    minor: float | None = None
    damping: float | None = None  # the ratio that every mode is to have, in place of the model's own

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        own = vars(cls)
        cls.name = own.get("name", cls.__name__)
        cls.title = own.get("title", cls.name)
        cls.colour = own.get("colour", Legend.plain(cls.name).colour)
        cls.takes = tuple(one_of("demand in `takes`", source, get_args(Source)) for source in as_list(cls.takes))
        cls.gives = tuple(one_of("kind of response in `gives`", kind, TIMED) for kind in as_list(cls.gives))
        if not cls.takes:
            raise InputError(f"The method {cls.name} takes nothing. Set its `takes` to ('records',), for example.")
        if not isinstance(cls.colour, int | None):
            raise InputError(f"A method's `colour` is its number in the palette, such as 3, not {cls.colour!r}.")
        one_of("rule for `components`", cls.components, get_args(ComponentRule))

    def prepare(self, suite: Case) -> "Method":
        """The method that is to run the cases, once it has done whatever serves them all.

        The demand of `suite` is all the study's records at its largest scale, or else its spectrum. If this raises
        `NoEstimate`, that is the answer for every case.
        """
        return self

    def estimate(self, case: Case) -> Estimate:
        """The peaks for one case. It raises `NoEstimate` if there are none, or `Collapse`."""
        raise InputError(f"The method {self.label} has no way to estimate. Give its class `estimate(self, case)`.")

    def run(self, cases: Sequence[Case]) -> Iterable[Answer]:
        """For each case in turn, its `Estimate` or the `NoEstimate` that says why it has none.

        Override it only to handle the cases together, as THA does to run them in parallel.
        """
        for case in cases:
            if self.damping is not None:
                case = replace(case, damping=self.damping)
            try:
                if self.all_components:
                    yield self.estimate(case)
                else:
                    yield axis_by_axis(self.estimate, case, self.label, self.components, self.minor)
            except NoEstimate as failure:
                yield failure
            except InputError as error:
                yield Refusal(str(error))

    @property
    def label(self) -> str:
        """What tables call this very method, with its options."""
        return self.name

    @classmethod
    def legend(cls, label: str) -> Legend:
        """How plots and the report show a method of this class that has `label`. One with options is dotted."""
        name, _, options = label.partition(":")
        if name != cls.name:  # the user's own label
            return Legend.plain(label)
        return Legend(with_settings(cls.title, options), cls.colour, ":" if options else "-")


class FunctionMethod(Method):
    """A user's plain `function` from a `Case` to an `Estimate`, as a method."""

    def __init__(self, function: Callable[[Case], Estimate]) -> None:
        self.function = function

    def estimate(self, case: Case) -> Estimate:
        return self.function(case)

    @property
    def label(self) -> str:
        # A partial has a `func`.
        return getattr(getattr(self.function, "func", self.function), "__name__", "method")


@dataclass(frozen=True, kw_only=True)
class BuiltIn(Method):
    """A method whose options are its fields, so that `MPA(oscillator="cyclic")` can be written "mpa:oscillator=cyclic".

    An option that is annotated with a `Literal` is checked against it, in any letter case.
    """

    on: Source | None = None

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if isinstance(value, np.ndarray):
                value = tuple(value.tolist())
            choices = _choices(option.type, value)
            if choices:
                value = one_of(option.metadata.get("what", option.name), value, choices)
            object.__setattr__(self, option.name, value)
        if self.on is not None:
            object.__setattr__(self, "on", one_of(f"demand for {self.name}", self.on, self.takes))

    @property
    def label(self) -> str:
        changed = []
        # Its own options come first.
        for option in sorted(fields(self), key=lambda option: option.kw_only is True):
            value = getattr(self, option.name)
            if repr(value) != repr(option.default):
                text = str(value).lower() if isinstance(value, bool) else str(value).replace(" ", "")
                changed.append(f"{option.name}={text}")
        return f"{self.name}:{','.join(changed)}" if changed else self.name


@dataclass(frozen=True, kw_only=True)
class AxisByAxis(BuiltIn):
    """A built-in method that takes one component at a time, with the options for combining them.

    Attributes:
        damping: the viscous damping ratio that it gives every mode, such as a code's 0.05. By default each has the
            model's own, as in THA.
    """

    components: ComponentRule = "srss"
    minor: float | None = None
    damping: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.damping is not None:
            require_damping_ratio(self.damping)
        is_share = isinstance(self.minor, int | float) and 0 <= self.minor <= 1
        if self.minor is not None and not (is_share and self.components == "cqc3"):
            raise InputError(
                f"minor is a share from 0 to 1 that goes with components=cqc3, such as 0.85; not {self.minor!r}."
            )


def _choices(annotation: Any, value: object) -> tuple[Any, ...]:
    """The words that an option with this `annotation` must be among, or none if its `value` may be anything else."""
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    kinds = get_args(annotation)
    if not isinstance(value, str) or str in kinds or not {float, int} & set(kinds):
        return ()
    return tuple(word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
