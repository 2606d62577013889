"""Run the commands of docs/tutorial.md, and take its pictures from the reports that they write.

python tools/run_tutorial.py
"""

import os
import re
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "tutorial.md"
# For each picture: its report, how the description of its figure starts, and which of those figures it is.
PICTURES = {
    "tutorial-first.svg": ("first.html", "Map of the cable layout", 0),
    "tutorial-cases-1.svg": ("concepts.html", "Maps of", 0),
    "tutorial-cases-2.svg": ("concepts.html", "Maps of", 1),
    "tutorial-break-evens.svg": ("concepts.html", "Break-evens", 0),
    "tutorial-revision.svg": ("revision.html", "Maps of the layout before and after", 0),
}


def run_commands(folder: Path, time_limits_s: Mapping[str, float]) -> Path:
    """Run the page's shell blocks as one script, and return the folder that holds their outputs.

    Args:
        folder: An empty folder, which stands in for the clone of the repository.
        time_limits_s: A time limit to add to each of these commands, such as `optimize`.
    """
    script = "".join(re.findall(r"(?s)```sh\n(.*?)```", PAGE.read_text("utf-8")))
    for command, seconds in time_limits_s.items():
        script = script.replace(f"windcable {command} ", f"windcable {command} --time-limit {seconds} ")
    shutil.copytree(ROOT / "sample_data", folder / "sample_data")
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    subprocess.run(["sh", "-e", "-c", script], cwd=folder, env=os.environ | {"PATH": path}, check=True)
    return folder / "out" / "tutorial"


def save_pictures(outputs: Path, images: Path) -> None:
    """Copy each figure from its report into a file of its own in the folder `images`."""
    for name, (report, description, index) in PICTURES.items():
        figures = _figures((outputs / report).read_text("utf-8"))
        figure = [svg for svg in figures if f'aria-label="{description}' in svg][index]
        # A figure is transparent, and its dark text could not be read on a dark page.
        on_white = figure.replace(">", '><rect width="100%" height="100%" fill="white"/>', 1)
        (images / name).write_text(on_white + "\n", "utf-8")


def _figures(html: str) -> Iterator[str]:
    """Yield each outermost SVG element. A map has further ones inside it."""
    depth = 0
    start = 0
    for tag in re.finditer(r"<svg|</svg>", html):
        if depth == 0:
            start = tag.start()
        depth += 1 if tag.group() == "<svg" else -1
        if depth == 0:
            yield html[start : tag.end()]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        # The comparison's short default limit would make its pictures depend on the machine's speed.
        save_pictures(run_commands(Path(temporary), {"compare": 60}), ROOT / "docs" / "images")
