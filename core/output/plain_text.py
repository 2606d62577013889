"""Text for a terminal or a log."""


def aligned(table: list[list[str]]) -> list[str]:
    """Return a line for each row, with the first column set to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table]


def printable(line: str) -> str:
    """Ids come from users' files, and a control character in one would drive the terminal."""
    return "".join(c if c.isprintable() else " " for c in line)
