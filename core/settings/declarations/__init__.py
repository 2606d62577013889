"""Every setting, declared once, in the file of its subject.

The study file, the Python keywords, the Processing parameters and the reference page follow from here.
"""

from dataclasses import dataclass, fields

from .bases import BASES
from .economics import EconomicsKeys
from .electrical import ElectricalKeys
from .production import TurbineKeys, WindKeys
from .seabed import SeabedKeys
from .search import METHODS, SearchKeys
from .setting import Setting
from .site import SiteKeys, StudyKeys

__all__ = ["METHODS", "SETTINGS", "USUAL_MAX_FEEDERS", "Setting", "Settings"]

USUAL_MAX_FEEDERS = 8


# A dataclass lists the fields of its last parent first.
@dataclass(frozen=True)
class Settings(
    SearchKeys, EconomicsKeys, ElectricalKeys, WindKeys, TurbineKeys, SeabedKeys, SiteKeys, StudyKeys
):
    """Checked values. A layer or table is a path, a preset's name, or an object of the front end."""

    explicit: frozenset[str] = frozenset()  # the keys that the user set; the others are assumptions

    @property
    def has_no_feeder_limit(self) -> bool:
        """Whether `max_feeders` is "auto" on a basis where that sets no limit.

        On the other bases, "auto" is `USUAL_MAX_FEEDERS`, raised where no layout is found. A limit that a
        substation has in its layer holds in either case.
        """
        return self.max_feeders == "auto" and not BASES[self.basis].limits_feeders


SETTINGS: dict[str, Setting] = {f.name: Setting(f.name, **f.metadata) for f in fields(Settings) if f.metadata}
