"""The boundary, exclusion zones, cost zones and lines to cross."""
