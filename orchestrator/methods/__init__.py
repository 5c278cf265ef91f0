"""The procedures, one a file, and the names that stand for them. Each sees only its `Case`."""

from collections.abc import Callable, Mapping, Sequence

from ground_motions import named
from ground_motions.errors import InputError, as_list, choose

from ..post.legend import Legend
from ..post.outcomes import CHECKED
from .adaptive import Adaptive
from .case import Case
from .coefficient import Coefficient
from .coupled import Coupled
from .csm import CSM
from .ellipsoid import Ellipsoid
from .estimate import Estimate
from .extended_n2 import ExtendedN2
from .fema440 import FEMA440
from .method import FunctionMethod, Method
from .mpa import MMPA, MPA, MPA2
from .multimodal import Multimodal
from .n2 import N2
from .phase import Phase
from .quick_tha import QuickTHA
from .rha import UMRHA, ModalRHA
from .rsa import RSA
from .tha import THA
from .ubc94 import UBC94

AnyMethod = Method | str | Callable[[Case], Estimate]
Methods = AnyMethod | Sequence[AnyMethod] | Mapping[str, AnyMethod]

BUILT_IN: tuple[type[Method], ...] = (
    RSA,
    ModalRHA,
    UMRHA,
    MPA,
    MPA2,
    Multimodal,
    Phase,
    UBC94,
    CSM,
    FEMA440,
    N2,
    Coefficient,
    Ellipsoid,
    MMPA,
    ExtendedN2,
    Adaptive,
    Coupled,
    QuickTHA,
    THA,
)
METHODS = {method.name: method for method in BUILT_IN}
ANALYSES = ("eigen", "static", "pushover", "strength")  # the table `runs` has these names for the study's own


def as_methods(given: Methods) -> dict[str, Method]:
    """One method, several, or a dict that labels them, as objects by their labels.

    A name with its options, such as "csm:behaviour=B", stands for the object `CSM(behaviour="B")`, and is its label.
    """
    if isinstance(given, Mapping):
        pairs = [(str(label), _labelled(item)[1]) for label, item in given.items()]
    else:
        items = as_list(given)
        pairs = [_labelled(item) for index, item in enumerate(items) if item not in items[:index]]
    methods = dict(pairs)
    reserved = [label for label in methods if label in ANALYSES or label.endswith(CHECKED)]
    impostor = THA.name in methods and methods[THA.name] != THA()
    if not methods or len(methods) < len(pairs) or reserved or impostor:
        labels = [label for label, _ in pairs]
        cure = "Label them with a dict: {'mine': function}."
        raise InputError(f"Methods need names of their own, not {labels}. {cure}")
    return methods


def default_legend(label: str) -> Legend:
    """How a method is shown, by its `label` alone."""
    name, _, _ = label.partition(":")
    return METHODS.get(name, Method).legend(label)


def _labelled(given: object) -> tuple[str, Method]:
    """A method's label, and the method."""
    if isinstance(given, str):
        return _from_text(given)
    if isinstance(given, type) and issubclass(given, Method):
        given = given()
    if isinstance(given, Method):
        return given.label, given
    if callable(given):
        method = FunctionMethod(given)
        return method.label, method
    raise InputError(
        f"A method is a name such as 'mpa', an object such as MPA(), or a function of a Case; not {given!r}."
    )


def _from_text(text: str) -> tuple[str, Method]:
    if ".py" in text:
        raise InputError(
            f"{text} is no built-in method. Give your own function in Python: compare(…, methods=[it])."
        )
    name, options = named.parse(text)
    kind = choose("method", name, METHODS)
    named.check(kind.name, kind, options)
    return kind.name + text[len(name) :], kind(**options)
