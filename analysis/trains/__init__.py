"""Stresses and long-term settlement under moving trains, by 2.5D finite elements."""
