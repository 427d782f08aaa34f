"""The recommended forecast's constants, chosen on the simulated plates in benchmarks/."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    # What grounds are likely, before any reading.
    usual_days: float = 80.0  # the time constant of consolidation
    days_spread: float = 1.3  # of its logarithm
    creep_share: float = 0.06  # creep in a tenfold of time, over consolidation
    widest_spectrum: float = 1.5
    top_spread: float = 0.6  # of the logarithm of the last stage's own compliance
    top_share: float = 0.15  # of the height, the least that counts as the last stage

    # How far a real plate strays from any of them.
    rate_error: float = 0.1
    ageing: float = 2.0
    filling_error: float = 2.0
    survey_wander: float = 0.7
    survey_memory_days: float = 20.0
    evidence: float = 0.8

    # The band.
    band_curves: float = 1.0
    band_share: float = 0.3
    band_growth: float = 0.1
    band_scatter: float = 2.2
    band_drift: float = 0.003


CHOSEN = Constants()
