"""Where substations may stand, and the search for their positions."""
