"""Lines that end on a structure, such as moorings and export cables."""

from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry


@dataclass(frozen=True, eq=False)
class Attachment:
    """One end of a line, at the structure that it is attached to.

    The rules need none of this, since the wedge is a part of the site's exclusion zones. It lets messages
    and maps show the line as it was drawn.

    Attributes:
        name: What messages call the line.
        node: The structure's node number.
        heading_rad: The direction in which the line leaves, anticlockwise from east.
        line: The whole line.
        wedge: The part of the line's zone that lies at the structure. No cable may enter it.
    """

    name: str
    node: int
    heading_rad: float
    line: BaseGeometry
    wedge: BaseGeometry
