"""Names with settings, such as `ec8:ag=0.3,ground=C`: how spectra, models and methods are written as text."""

import ast
import inspect
import re
from collections.abc import Callable
from typing import Any

from .errors import InputError, unknown

# What a setting may be, by its default's type.
KINDS: dict[type, tuple[type, ...]] = {bool: (bool,), float: (int, float), tuple: (tuple, list)}


def parse(text: str) -> tuple[str, dict[str, Any]]:
    """Split `name:key=value,…`. A value is a Python literal, or else text."""
    name, _, rest = text.partition(":")
    settings = {}
    for item in re.split(r",(?=\s*[A-Za-z_][\w-]*\s*=)", rest) if rest.strip() else ():
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f"Cannot read {item!r} in {text!r}. Write settings as {name}:key=value,key=value.")
        settings[key.lower().replace("-", "_")] = _literal(value)
    return name.strip(), settings


def check(name: str, function: Callable[..., Any], settings: dict[str, Any], skip: int = 0) -> None:
    """Refuse settings that `function` does not take after its first `skip` arguments, and ask for missing ones."""
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    named = {p.name: p for p in parameters if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    for key in settings.keys() - named.keys():
        raise unknown(f"setting of {name}", key, named)
    for key, value in settings.items():
        usual = named[key].default
        kinds = KINDS.get(type(usual))
        if kinds and not isinstance(value, kinds):
            raise InputError(f"Cannot use {key}={value!r} for {name}. Write it like {key}={usual!r}.")
    missing = [key for key, p in named.items() if p.default is p.empty and key not in settings]
    if missing:
        raise InputError(f"{name} needs more settings. Write {name}:{','.join(f'{key}=…' for key in missing)}.")


def _literal(value: str) -> Any:
    """`value` as Python reads it, with true and false in any case; or the text itself."""
    try:
        return ast.literal_eval(value.capitalize() if value.lower() in ("true", "false") else value)
    except (ValueError, SyntaxError, TypeError):
        return value
