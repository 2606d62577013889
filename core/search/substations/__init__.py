"""The hybrid's choices about substations: where they stand, and how many export circuits each gets."""
