"""How a message names an option: as an argument in Python, and as a flag on the command line."""

from collections.abc import Iterator
from contextlib import contextmanager

FLAGS = {"scales": "scale", "methods": "method", "patterns": "pattern"}  # a repeatable flag is singular
_on_command_line = False  # not a context variable, since the threads that a command starts must see it too


@contextmanager
def command_line() -> Iterator[None]:
    """Within it, messages name flags."""
    global _on_command_line
    before = _on_command_line
    _on_command_line = True
    try:
        yield
    finally:
        _on_command_line = before


def option(name: str, value: object = None) -> str:
    """The Python argument `name`, with its `value` if one is given, as the user would type it.

    For "length_unit" and "ft", that is `length_unit='ft'` in Python and `--length-unit ft` on the command line.
    """
    if not _on_command_line:
        return f"`{name}`" if value is None else f"{name}={value!r}"
    flag = "--" + FLAGS.get(name, name).replace("_", "-")
    if value is None or value is True:
        return flag
    if isinstance(value, list):
        value = ",".join(map(str, value))
    return f"{flag} {value}"


def either(*, python: str, shell: str) -> str:
    """The words for the user's interface, where the two differ by more than an option's spelling."""
    return shell if _on_command_line else python


def give_records() -> str:
    """The cure for a study that lacks records."""
    return either(
        python="Give them as `demand`; artificial_motions() makes some that match a spectrum.",
        shell="Give --record, or --motions N to match the spectrum.",
    )


def give_demand() -> str:
    """The cure for a study that has neither records nor a spectrum."""
    return either(python="Give records or a design spectrum as `demand`.", shell="Give --record or --spectrum.")


def give_spectrum() -> str:
    """The cure, without its full stop, for a study that lacks a design spectrum."""
    return either(python="Give one from design_spectrum() as `demand`", shell="Give --spectrum")
