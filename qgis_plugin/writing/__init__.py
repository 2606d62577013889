"""From the core's results to files, and to styled layers in the project."""
