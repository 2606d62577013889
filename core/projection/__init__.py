"""The farm's metric plane, and the GIS library that a front end supplies to reach it."""
