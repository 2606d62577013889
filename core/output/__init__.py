"""A result as layers, styles, summaries and files."""
