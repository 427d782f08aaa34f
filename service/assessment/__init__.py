"""An assessment: a pure function of a section's settings, its records and a time."""
