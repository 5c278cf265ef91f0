"""The `modalpush` command. Each subcommand is declared, parsed and run in one place."""

import atexit
import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from . import models, motions, papers, terminal  # noqa: F401 (importing them registers their commands)
from .command import COMMANDS, parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line. The exit status is 0 when done, 1 if an analysis failed, and 2 for bad input."""
    arguments = parse(sys.argv[1:] if argv is None else argv)

    from ground_motions import InputError, ModalpushWarning
    from ground_motions.spelling import command_line

    from ..driver.analysis import AnalysisError

    atexit.register(gc.freeze)  # collecting pandas's objects on the way out is a sixth of a short command's time
    terminal.ready_streams()
    # A scheduler's stop cleans up like Ctrl-C.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with command_line(), warnings.catch_warnings():
            warnings.simplefilter("always", ModalpushWarning)
            warnings.showwarning = lambda message, *_, **__: terminal.say(str(message), "warning")
            terminal.said.clear()
            for warning in arguments.warnings:
                terminal.say(warning, "warning")
            return int(COMMANDS[arguments.command].run(arguments))
    except KeyboardInterrupt:
        terminal.say("Interrupted. With --store, running again does only what is missing.", "error")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except MemoryError:
        terminal.say("It ran out of memory. Give fewer or shorter records, or leave out --histories.", "error")
        return 2
    except (InputError, AnalysisError, OSError) as error:
        terminal.say(str(error), "error")
        return 1 if isinstance(error, AnalysisError) else 2
    finally:
        signal.signal(signal.SIGTERM, previous)
