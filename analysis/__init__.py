"""Soil mechanics on arrays and frozen dataclasses. No I/O, clock or plotting."""
