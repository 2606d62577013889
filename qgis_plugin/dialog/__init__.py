"""The algorithms' own dialog. The modeler and batch mode use Processing's, with the same parameters."""
