"""A command: one function, with its flags declared above it."""

import difflib
import os
import re
from argparse import Action, ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple, NoReturn

from ..driver.engine import engine
from .flags import FLAGS

MODEL = r"(?i)\.(py|ipynb|tcl)(:|$)|^(sac\d+|arch\d*|rc-frame|dome)(:|$)"
Run = Callable[[Namespace], bool]  # returns whether an analysis failed


class Command(NamedTuple):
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
        """One line, with the near name, in place of the whole usage."""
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
    """`warnings` names each flag that was given again, and is not repeatable."""
    root = _parser()
    arguments = root.parse_args(words)
    flags = COMMANDS[arguments.command].options
    if "model" in flags and arguments.model is None:
        arguments.model = _model_among(arguments) or root.error("the following arguments are required: MODEL")
    arguments.warnings = [
        f"{flag} is given {count} times, and only the last counts."
        + " For two axes, give --direction xy." * (flag == "--direction")
        for flag, count in Counter(word.partition("=")[0] for word in words if word.startswith("--")).items()
        if count > 1 and flag in flags and flags[flag].get("action") not in ("append", "extend")
    ]
    return arguments


def _model_among(arguments: Namespace) -> str | None:
    """A flag that takes several records also takes a MODEL that follows them, so it is looked for there."""
    groups = [group for flag in ("record", "pair") for group in getattr(arguments, flag, None) or ()]
    places = [(group, index) for group in groups for index in range(1, len(group))]
    likely = [(group, index) for group, index in places if re.search(MODEL, group[index])]
    for group, index in (
        likely or [(group, index) for group, index in places if not os.path.exists(group[index])]
    )[-1:]:
        return group.pop(index)
    return None


def _parser() -> ArgumentParser:
    about = "What static pushover procedures predict for an OpenSeesPy model, and how far that is from THA."
    example = "Try: modalpush compare sac9 --record elcentro --scale 1.5"
    root = _Parser("modalpush", description=about, epilog=example)
    root.add_argument("--version", action=_Version, nargs=0, help="show the versions of modalpush and of OpenSees")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (run, own, groups) in COMMANDS.items():
        one = commands.add_parser(name, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        for holder, flags in ((one, own), *((one.add_argument_group(group), FLAGS[group]) for group in groups)):
            for flag, options in flags.items():
                action = holder.add_argument(flag, **options)
                action.required &= flag != "model"  # `parse` looks for it
    return root
