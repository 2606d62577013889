"""The docked panel. It runs the Processing algorithms in the background, and prices nothing itself."""
