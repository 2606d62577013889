"""The errors that a user can act on. Front ends show their text without a traceback."""


class WindcableError(Exception):
    """Base of every error that windcable raises on purpose."""


class InputError(WindcableError, ValueError):
    """An input is wrong or ambiguous. The text names it and the remedy."""


class NoLayoutError(WindcableError):
    """No legal layout exists or none was found. The text names the rule and what would lift it."""

    def __init__(self, message: str, rule: str = "search") -> None:
        super().__init__(message)
        self.rule = rule


class DefectError(WindcableError):
    """Two parts of windcable disagree, so neither can be trusted."""

    def __str__(self) -> str:
        return f"{self.args[0]} This is a defect in windcable; please report it with the study."
