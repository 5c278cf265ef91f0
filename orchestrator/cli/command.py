"""A command: one function, with its flags declared above it."""

import difflib
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, NamedTuple, NoReturn

from .flags import FLAGS

Run = Callable[[Namespace], bool]  # returns whether an analysis failed


class Command(NamedTuple):
    run: Run
    own: dict[str, dict[str, Any]]
    groups: tuple[str, ...]

    @property
    def flags(self) -> list[str]:
        return [*self.own, *(flag for group in self.groups for flag in FLAGS[group])]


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


def parser() -> ArgumentParser:
    about = "What static pushover procedures predict for an OpenSeesPy model, and how far that is from THA."
    example = "Try: modalpush compare sac9 --record elcentro --scale 1.5"
    root = _Parser("modalpush", description=about, epilog=example)
    root.add_argument("--version", action="version", version=f"modalpush {version('modalpush')}")
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (run, own, groups) in COMMANDS.items():
        one = commands.add_parser(name, help=run.__doc__, description=run.__doc__, allow_abbrev=False)
        for holder, flags in ((one, own), *((one.add_argument_group(group), FLAGS[group]) for group in groups)):
            for flag, options in flags.items():
                holder.add_argument(flag, **options)
    return root
