"""The searches for a cheap layout. `attempts.py` is the way in, and docs/internals/search.md the guide."""
