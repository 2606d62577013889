"""The command line. It loads little at first, so that --help is quick and the time limit counts the rest."""

import sys
from collections.abc import Sequence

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
            from .commands import run

            return VALID if run(arguments, control, terminal) else NO_VALID_LAYOUT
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
