# Written by `python tools/generate.py`. Do not edit it by hand.

class Amounts:
    def __init__(self, *amounts: float) -> None: ...
    @property
    def equipment(self) -> float:
        """Cables and switchgear."""
    @property
    def construction(self) -> float:
        """Laying, terminations and crossings."""
    @property
    def losses(self) -> float:
        """Energy lost as heat."""
    @property
    def faults(self) -> float:
        """Repairs, and the energy lost during them."""
    @property
    def maintenance(self) -> float:
        """Upkeep and overhauls."""
    @property
    def decommissioning(self) -> float:
        """Removal, less the scrap copper."""
    @property
    def export(self) -> float:
        """Export cable, straight to the landfall."""
    @property
    def substations(self) -> float:
        """Substation platforms."""
