"""The swarms: update rules for vectors of genes in [-1, 1], and what a vector means and is worth."""

# The rules that the encoding keeps or the fitness steers by. Any other in force is met only by chance.
KNOWN_RULES = frozenset(
    {
        *("unconnected", "loop", "loose_end", "crossing", "spacing", "clearance", "boundary", "exclusion"),
        *("substation_clearance", "substation_area", "feeders", "ampacity", "voltage_drop", "short_circuit"),
        *("branching", "turbine_cables", "cable_types", "feeder_size", "cable_length"),
        *("substation_capacity", "locked", "corridor", "crossing_angle", "slope"),
    }
)
