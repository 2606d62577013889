"""The command line. It loads little at first, so that --help is quick and the time limit counts the rest."""

import gc
import sys
from collections.abc import Callable, Sequence
from functools import cache

from ..control import Control
from ..errors import DefectError, InputError, NoLayoutError
from ..gis.signals import sigterm_as_interrupt
from .arguments import parse_arguments
from .terminal import Terminal

VALID, NO_VALID_LAYOUT, BAD_INPUT, DEFECT, ABORTED = 0, 1, 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    argv = sys.argv[1:] if argv is None else argv
    terminal = Terminal(as_json="--json" in argv)
    control = Control(terminal.progress, improved=terminal.improved)
    try:
        arguments = parse_arguments(argv)
        terminal.quiet = arguments.quiet
        terminal.verbose = arguments.verbose
        with sigterm_as_interrupt():
            return VALID if _load_commands()(arguments, control, terminal) else NO_VALID_LAYOUT
    except NoLayoutError as error:
        terminal.fail(str(error), error.rule)
        return NO_VALID_LAYOUT
    except InputError as error:
        terminal.fail(str(error))
        return BAD_INPUT
    except DefectError as error:
        terminal.fail(str(error))
        return DEFECT
    except KeyboardInterrupt:
        terminal.fail("Aborted.")
        return ABORTED


@cache
def _load_commands() -> Callable[..., bool]:
    """Import the commands. The libraries' objects live to the end, so the garbage collector is kept off them.

    That saves about a quarter of a short run, at its start and at its exit.
    """
    gc.disable()
    try:
        from .commands import run
    finally:
        gc.freeze()
        gc.enable()
    return run
