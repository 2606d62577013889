"""For `qgis --code`: runs pytest in the desktop, with the arguments that WINDCABLE_CHECKS holds."""

import os
import shlex
import sys

import pytest
from qgis.PyQt.QtCore import QTimer


def run_checks():
    status = pytest.main(shlex.split(os.environ["WINDCABLE_CHECKS"]))
    sys.stdout.flush()
    os._exit(status)  # the desktop would ask whether to save the project


QTimer.singleShot(0, run_checks)
