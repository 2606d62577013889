"""The commands and their options."""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..errors import InputError
from ..settings import METHODS, SETTINGS
from ..settings.bases import RECOMMENDED_BASES

_STATUSES = "Exit status: 0 for a valid layout; 1 where none was found or a rule is broken; 2 for bad input."


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Older Pythons give up on an optional LAYOUT at the first option."""
        arguments, rest = super().parse_known_args(args, namespace)
        if getattr(arguments, "layout", "") is None and rest and not rest[0].startswith("-"):
            arguments.layout = rest.pop(0)
        return arguments, rest


def parse_arguments(argv: Sequence[str]) -> Namespace:
    """An option that stands for a setting is stored under the setting's key."""
    parser = _Parser(
        prog="windcable",
        description="Cable layouts for offshore wind farms at the lowest life-cycle cost.",
        epilog=_STATUSES,
    )
    parser.add_argument("--version", action="version", version=f"windcable {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> ArgumentParser:
        own = commands.add_parser(
            name, help=purpose, description=purpose, epilog=_STATUSES, allow_abbrev=False
        )
        own.add_argument(
            "study",
            metavar="STUDY",
            help="a study file (.toml), a windIO plant (.yaml), or just a turbine layer",
        )
        return own

    optimize = command("optimize", "lay out a farm's cables")
    evaluate = command("evaluate", "price a given layout and check it against every rule")
    revise = command("revise", "fit an earlier or hand-drawn layout to the study, with few changes")
    compare = command("compare", "set cases side by side: settings, designs, given layouts or methods")

    for own in (evaluate, revise):
        own.add_argument(
            "layout",
            metavar="LAYOUT",
            nargs="?",
            help="a line layer, a GeoPackage from optimize, or a windIO plant; by default a STUDY plant's",
        )
    for own in (optimize, evaluate, revise):
        own.add_argument(
            "-o",
            "--output",
            type=Path,
            metavar="FILE",
            help="write the layers: .gpkg, .shp, .geojson or .csv; a drawing: .dxf or .kml; "
            "or a windIO plant: .yaml",
        )
        for flag, what in (
            ("--route-list", "route position list"),
            ("--schedule", "cable schedule"),
            ("--materials", "bill of materials"),
        ):
            own.add_argument(flag, type=Path, metavar="FILE.csv", help=f"write the {what}")
    optimize.add_argument("--method", metavar="M", help=f"one of {', '.join(METHODS)}; the first by default")
    optimize.add_argument("--bound", action="store_true", default=None, help="also prove a lower bound")
    optimize.add_argument("--start", dest="start_layout", metavar="LAYOUT", help="a layout to improve on")
    compare.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="TABLE.KEY=A,B",
        help="a case for each value of this setting; repeat it for a grid",
    )
    compare.add_argument(
        "--layouts",
        action="extend",
        nargs="+",
        default=[],
        metavar="LAYOUT",
        help="given layouts, which are priced as they are",
    )
    compare.add_argument(
        "--methods",
        metavar="A,B",
        help="the search methods; all of them if no other case is asked for",
    )
    compare.add_argument("--variants", action="store_true", help="run the design variants LA1, LA2 and LA3")
    compare.add_argument(
        "--designs",
        nargs="?",
        const=True,
        default=False,
        metavar="A,B",
        help="run the designs branched, radial, tied and ring, or those named",
    )
    compare.add_argument(
        "--runs",
        type=int,
        metavar="N",
        help="runs of each case, with consecutive seeds; 1 with --vary, else 5",
    )
    compare.add_argument(
        "--processes", type=int, metavar="N", help="runs at once; one for each core by default"
    )
    compare.add_argument("-o", "--output", type=Path, metavar="FILE.csv", help="write the table")
    compare.add_argument(
        "--save-layouts", type=Path, metavar="FOLDER", help="write each case's best layout as a GeoPackage"
    )
    for own, scope in ((optimize, "the whole command"), (revise, "the whole command"), (compare, "each run")):
        own.add_argument("--seed", metavar="N", help="without a time limit, a seed repeats its result")
        own.add_argument("--time-limit", dest="time_limit_s", metavar="S", help=f"seconds for {scope}")
    basis_help = (
        f"the defaults: {' or '.join(RECOMMENDED_BASES)} for a farm of today, and the paper's without it; "
        f"one of {', '.join(SETTINGS['basis'].choices)}"
    )
    for own in (optimize, evaluate, revise, compare):
        own.add_argument("--basis", metavar="NAME", help=basis_help)
        own.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="TABLE.KEY=VALUE",
            help="change a setting; may be repeated",
        )
        own.add_argument("--report", type=Path, metavar="FILE.html", help="write the report")
        own.add_argument(
            "--save-study", type=Path, metavar="FILE.toml", help="write a study file of this run"
        )
        own.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")
        own.add_argument("-q", "--quiet", action="store_true", help="show no progress and no hints")
        own.add_argument(
            "-v", "--verbose", action="store_true", help="also show how each input was read, and the defaults"
        )
    return parser.parse_args(argv)
