"""Proofs, before any search, that a study can have no layout."""
