"""A command: one function, with its flags declared above it."""

import difflib
import os
import re
from argparse import Action, ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple, NoReturn

from ..driver.engine import engine
from .flags import FLAGS

MODEL = r"(?i)\.(py|ipynb|tcl)(:|$)|^(sac\d+|arch\d*|rc-frame|dome)(:|$)"
Run = Callable[[Namespace], bool]  # returns whether an analysis failed


class Command(NamedTuple):
    """A command's function, its `own` flags with their options for argparse, and its `groups` of shared ones."""

    run: Run
    own: dict[str, dict[str, Any]]
    groups: tuple[str, ...]

    @property
    def options(self) -> dict[str, dict[str, Any]]:
        return self.own | {flag: options for group in self.groups for flag, options in FLAGS[group].items()}

    @property
    def flags(self) -> list[str]:
        return list(self.options)


COMMANDS: dict[str, Command] = {}


def command(*groups: str, **own: dict[str, Any]) -> Callable[[Run], Run]:
    """Make a function the command of its name, with shared `groups` of flags and its `own`. Capitals are positional.

    Its docstring is its help. It imports what it needs when it runs, so that `--help` is quick.
    """

    def register(run: Run) -> Run:
        names = (name.lower() if name.isupper() else f"--{name.replace('_', '-')}" for name in own)
        COMMANDS[run.__name__] = Command(run, dict(zip(names, own.values(), strict=True)), groups)
        return run

    return register


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Exit with one line that has the near name, in place of the whole usage."""
        names = {*COMMANDS, *(flag for one in COMMANDS.values() for flag in one.flags if flag.startswith("-"))}
        wrong = message.partition("unrecognized arguments: ")[2] or message.partition("invalid choice: ")[2]
        word = "".join(wrong.split()[:1]).strip("'")
        near = difflib.get_close_matches(word, names - {word}, 1) if word not in names else []
        self.exit(2, f"error: {message}. {f'Did you mean {near[0]}?' if near else f'See {self.prog} --help.'}\n")


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> NoReturn:
        print(f"modalpush {version('modalpush')}")
        try:
            print(engine())
        except ValueError as error:  # an InputError, whose module is slow to import
            parser.exit(2, f"error: {error}\n")
        parser.exit()


def parse(words: Sequence[str]) -> Namespace:
    """The arguments of a command line, with any `warnings` about it."""
    root = _parser()
    arguments = root.parse_args(words)
    flags = COMMANDS[arguments.command].options
    if "model" in flags and arguments.model is None:
        arguments.model = _model_among(arguments) or root.error("the following arguments are required: MODEL")
    arguments.warnings = list(_repetitions(words, flags))
    return arguments


def _repetitions(words: Sequence[str], flags: dict[str, dict[str, Any]]) -> Iterator[str]:
    """A warning for each of the `flags` that is among the `words` more than once, and is not repeatable."""
    counts = Counter(word.partition("=")[0] for word in words if word.startswith("--"))
    for flag, count in counts.items():
        if count > 1 and flag in flags and flags[flag].get("action") not in ("append", "extend"):
            cure = " For two axes, give --direction xy." if flag == "--direction" else ""
            yield f"{flag} is given {count} times, and only the last counts.{cure}"


def _model_among(arguments: Namespace) -> str | None:
    """Take the MODEL back from a flag that takes several records, which also swallows one that follows them.

    It is the last word there that looks like a model, or else the last that is no file.
    """
    groups = [group for flag in ("record", "pair") for group in getattr(arguments, flag, None) or ()]
    places = [(group, index) for group in groups for index in range(1, len(group))]
    like_a_model = [(group, index) for group, index in places if re.search(MODEL, group[index])]
    no_file = [(group, index) for group, index in places if not os.path.exists(group[index])]
    if not (like_a_model or no_file):
        return None
    group, index = (like_a_model or no_file)[-1]
    return group.pop(index)


def _parser() -> ArgumentParser:
    about = "What static pushover procedures predict for an OpenSeesPy model, and how far that is from THA."
    example = "Try: modalpush compare sac9 --record elcentro --scale 1.5"
    root = _Parser("modalpush", description=about, epilog=example)
    root.add_argument("--version", action=_Version, nargs=0, help="show the versions of modalpush and of OpenSees")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (run, own, groups) in COMMANDS.items():
        one = commands.add_parser(name, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        _add_flags(one, own)
        for group in groups:
            _add_flags(one.add_argument_group(group), FLAGS[group])
    return root


def _add_flags(holder: Any, flags: dict[str, dict[str, Any]]) -> None:
    for flag, options in flags.items():
        action = holder.add_argument(flag, **options)
        if flag == "model":
            action.required = False  # `parse` looks for it
