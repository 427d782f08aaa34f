"""Made-up plates with known answers."""

import numpy as np

from fillwatch.analysis.settlement.forecast import Plate, Settings

LIFTS = ((10, 2.0), (40, 3.0), (70, 4.0))  # each takes the day before


def exponential_mm(days, lifts=LIFTS, beta=0.02, delayed=100.0, instant=20.0):
    """Amplitudes are for a metre of fill. Each lift is summed in thin slices."""
    mm, before = np.zeros(np.shape(days)), 0.0
    for end, height in lifts:
        age = np.maximum(np.asarray(days) - (end - (np.arange(50)[:, None] + 0.5) / 50), 0)
        mm += (height - before) * (instant * (age > 0) - delayed * np.expm1(-beta * age)).mean(0)
        before = height
    return mm


def staged_plate(until=200, step=2, scatter=0.0, lifts=LIFTS, settings=None, **ground):
    day = np.arange(0.0, until + step / 2, step)
    mm = exponential_mm(day, lifts, **ground)
    mm += np.random.default_rng(3).normal(0, 1, len(day)) * scatter
    return Plate.of(day, mm, *zip((0, 0.0), *lifts, strict=True), settings or Settings())


def held_plate(curve, until=300, step=5, settings=None):
    """Under 3 m from day 0, reading `curve(day)`."""
    day = np.arange(0.0, until + step / 2, step)
    return Plate.of(day, curve(day), [0], [3.0], settings)
