"""Fit α, β, m and Sc to one plate.

For a fixed β the model is linear, S = instant·P + delayed·(P − pending), so only β is searched
and no starting guess is needed. Both amplitudes are kept non-negative, which is m ≥ α.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fillwatch.analysis.arrays import Floats
from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.settlement.loads import Ramps
from fillwatch.analysis.settlement.rate_model import PendingLoad
from fillwatch.analysis.settlement.scatter import allowance_90

BETA_BOUNDS_PER_DAY = (1e-4, 1.0)
READINGS_TO_FIT = 5
READINGS_TO_TRUST = 8
USUAL_M = (1.0, 1.7)
_COARSE_LOG_BETA = np.linspace(*np.log(BETA_BOUNDS_PER_DAY), 28)

Interval = tuple[float, float]


@dataclass(frozen=True)
class RateFit:
    """The fitted model. Intervals hold 90 %, allowing for correlated residuals."""

    alpha: float
    beta_per_day: float
    m: float
    sc_mm: float
    given: Literal["alpha", "sc"]
    missed_mm: float  # settlement before the plate was zeroed
    beta_interval: Interval
    m_interval: Interval
    sc_interval_mm: Interval
    final_interval_mm: Interval
    rmse_mm: float
    readings: int
    why_unusable: Phrase | None
    notes: tuple[Phrase, ...]
    ramps: Ramps

    @property
    def final_mm(self) -> float:
        """S∞ under the load placed so far, counted from the start of filling."""
        return self.m * self.sc_mm

    def reading_at(self, days: Floats) -> Floats:
        """What the plate reads: S(t), less what it missed."""
        pending = PendingLoad(self.ramps, days)(np.array([self.beta_per_day]))[0]
        load = self.m * self.ramps.total_at(days) - self.alpha * pending
        reading: Floats = self.sc_mm * load / self.ramps.size.sum() - self.missed_mm
        return reading

    def consolidation_at(self, day: float) -> float:
        return float(np.clip(1 - self.residual_mm(day) / self.sc_mm, 0, 1))

    def residual_mm(self, day: float) -> float:
        """Consolidation still to come. Rebound after unloading never offsets it."""
        ramps = self.ramps
        loading = Ramps(ramps.start_day, ramps.end_day, np.maximum(ramps.size, 0))
        days = np.array([max(day, ramps.end_day[-1])])
        pending = PendingLoad(loading, days)(np.array([self.beta_per_day]))[0, 0]
        return float(self.alpha * self.sc_mm * pending / ramps.size.sum())


def best_amplitudes(
    pp: Floats, pr: Floats, rr: Floats, py: Floats, ry: Floats
) -> tuple[Floats, Floats]:
    """Non-negative least squares on two columns p and r, from their inner products with y."""
    tiny = 1e-30
    determinant = pp * rr - pr * pr
    is_regular = determinant > 1e-11 * pp * rr
    determinant = np.where(is_regular, determinant, 1.0)
    first, second = (py * rr - ry * pr) / determinant, (ry * pp - py * pr) / determinant
    both = is_regular & (first >= 0) & (second >= 0)
    first_alone = np.maximum(py, 0) / np.maximum(pp, tiny)
    second_alone = np.maximum(ry, 0) / np.maximum(rr, tiny)
    first_is_better = first_alone * py > second_alone * ry
    return (
        np.where(both, first, first_alone * first_is_better),
        np.where(both, second, second_alone * ~first_is_better),
    )


class _Profile:
    """The best linear fit at each β."""

    def __init__(self, ramps: Ramps, day: Floats, settlement_mm: Floats) -> None:
        self.pending = PendingLoad(ramps, day)
        self.load = ramps.total_at(day)
        self.settlement_mm = settlement_mm
        # A plate read before filling has a known zero. For any other, the zero is fitted too.
        before = day <= ramps.start_day[0]
        self.zero_mm = float(settlement_mm[before].mean()) if before.any() else None
        self.saw_loading = self.zero_mm is not None or np.ptp(self.load) > 1e-9

    def solve(self, log_beta: Floats) -> tuple[Floats, Floats, Floats]:
        """Instant amplitudes, delayed amplitudes, and one row of residuals for each β."""
        p, r, y = self.load, self.load - self.pending(np.exp(log_beta)), self.settlement_mm
        if self.zero_mm is None:
            p = (p - p.mean()) * self.saw_loading
            r, y = r - r.mean(axis=1, keepdims=True), y - y.mean()
        else:
            y = y - self.zero_mm
        instant, delayed = best_amplitudes(
            np.asarray(p @ p), r @ p, np.einsum("ij,ij->i", r, r), np.asarray(p @ y), r @ y
        )
        return instant, delayed, y - instant[:, None] * p - delayed[:, None] * r

    def squares(self, log_beta: Floats) -> Floats:
        residuals = self.solve(log_beta)[2]
        squares: Floats = np.einsum("ij,ij->i", residuals, residuals)
        return squares


def _refine(profile: _Profile, coarse_squares: Floats) -> float:
    """ln β at the minimum: each round lays a finer grid around the last one's best."""
    grid, squares = _COARSE_LOG_BETA, coarse_squares
    centre, reach = grid[np.argmin(squares)], grid[1] - grid[0]
    for _ in range(3):
        grid = np.linspace(max(centre - reach, _COARSE_LOG_BETA[0]), min(centre + reach, 0.0), 9)
        squares = profile.squares(grid)
        best, reach = int(np.argmin(squares)), grid[1] - grid[0]
        centre = grid[best]
        if 0 < best < len(grid) - 1:
            left, middle, right = squares[best - 1 : best + 2]
            if left + right > 2 * middle:
                centre += reach * (left - right) / (2 * (left - 2 * middle + right))
                reach /= 2
    return float(centre)


def _plausible_range(log_beta: Floats, excess: Floats, allowance: float) -> Floats:
    """The lowest and highest ln β whose sum of squares is within `allowance` of the least."""
    distance = np.sqrt(np.maximum(excess, 0))  # straight in ln β, where the sum is a parabola
    inside = np.flatnonzero(excess <= allowance)
    ends = []
    for last_in, first_out in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
        pair = [last_in, first_out] if 0 <= first_out < len(log_beta) else [last_in]
        ends.append(np.interp(np.sqrt(allowance), distance[pair], log_beta[pair]))
    return np.array(ends)


def _amplitude_extremes(
    profile: _Profile, log_beta: Floats, spare_squares: Floats
) -> tuple[Floats, Floats]:
    """Instant and delayed amplitudes around the edge of the plausible region."""
    instant, delayed, _ = profile.solve(log_beta)
    p, r = profile.load, profile.load - profile.pending(np.exp(log_beta))
    if profile.zero_mm is None:
        p, r = p - p.mean(), r - r.mean(axis=1, keepdims=True)
    pp = max(p @ p, 1e-12)
    slope = r @ p / pp * profile.saw_loading
    unexplained = np.maximum(np.square(r - slope[:, None] * p).sum(axis=1), 1e-12)
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    delayed_step = np.sqrt(spare_squares / unexplained) * np.cos(angle)
    instant_step = np.sqrt(spare_squares / pp) * np.sin(angle) - slope * delayed_step
    return (
        np.maximum(instant + instant_step * profile.saw_loading, 0),
        np.maximum(delayed + delayed_step, 1e-9),
    )


def fit_settlement_rate(
    ramps: Ramps, day: Floats, settlement_mm: Floats, alpha: float, sc_mm: float | None = None
) -> RateFit | Phrase:
    """The fit, or why there is none. With `sc_mm` (under the load so far), α is fitted instead."""
    if len(ramps.size) == 0 or ramps.size.sum() <= 0:
        return Phrase("No fill has been logged yet.")
    loaded = int((day > ramps.start_day[0]).sum())
    if loaded < READINGS_TO_FIT:
        return Phrase(
            "A fit needs {needed} readings under load; there are {count}.",
            needed=READINGS_TO_FIT,
            count=loaded,
        )
    profile = _Profile(ramps, day, settlement_mm)
    coarse_squares = profile.squares(_COARSE_LOG_BETA)
    log_beta = _refine(profile, coarse_squares)
    (instant,), (delayed,), (residuals,) = profile.solve(np.array([log_beta]))
    total_load = float(ramps.size.sum())
    if delayed * total_load < 1e-6:
        return Phrase("The readings show no consolidation with time.")

    least = residuals @ residuals
    step_squares = np.square(np.diff(residuals)).sum()
    allowance = float(allowance_90(np.asarray(least), step_squares, np.asarray(float(len(day)))))
    place = int(np.searchsorted(_COARSE_LOG_BETA, log_beta))
    ends = _plausible_range(
        np.insert(_COARSE_LOG_BETA, place, log_beta),
        np.insert(coarse_squares - least, place, 0.0),
        allowance,
    )
    shares = np.array([-1, -0.7, 0, 0.7, 1])
    across = log_beta + np.abs(shares) * (ends[(shares > 0).astype(int)] - log_beta)
    instants, delayeds = _amplitude_extremes(profile, across, allowance * (1 - shares**2))

    finals = (instants + delayeds) * total_load
    scs = delayeds * total_load / alpha if sc_mm is None else np.full(1, sc_mm)
    fitted_sc_mm = delayed * total_load / alpha if sc_mm is None else sc_mm
    m = float((instant + delayed) * total_load / fitted_sc_mm)
    beta = float(np.exp(log_beta))
    modelled = (instant + delayed) * profile.load - delayed * profile.pending(np.array([beta]))[0]
    return RateFit(
        alpha=float(delayed * total_load / fitted_sc_mm),
        beta_per_day=beta,
        m=m,
        sc_mm=float(fitted_sc_mm),
        given="alpha" if sc_mm is None else "sc",
        missed_mm=float(np.mean(modelled + residuals - settlement_mm)),
        beta_interval=_span(np.exp(ends)),
        m_interval=_span(finals / scs),
        sc_interval_mm=_span(scs),
        final_interval_mm=_span(finals),
        rmse_mm=float(np.sqrt(least / len(day))),
        readings=loaded,
        why_unusable=_why_unusable(loaded, day[-1] - max(day[0], ramps.start_day[0]), beta),
        notes=_notes(m, profile),
        ramps=ramps,
    )


def _span(values: Floats) -> Interval:
    return float(values.min()), float(values.max())


def _why_unusable(readings: int, span_days: float, beta_per_day: float) -> Phrase | None:
    if readings < READINGS_TO_TRUST:
        return Phrase(
            "A usable fit needs {needed} readings under load; there are {count}.",
            needed=READINGS_TO_TRUST,
            count=readings,
        )
    if not BETA_BOUNDS_PER_DAY[0] * 1.01 < beta_per_day < BETA_BOUNDS_PER_DAY[1] / 1.01:
        return Phrase("β is at the edge of its range, so the readings don't determine it.")
    if span_days < 1 / beta_per_day:
        return Phrase(
            "The readings span {span:.0f} days, less than 1/β = {needed:.0f} days.",
            span=float(span_days),
            needed=1 / beta_per_day,
        )
    return None


def _notes(m: float, profile: _Profile) -> tuple[Phrase, ...]:
    notes = []
    if not profile.saw_loading:
        notes.append(Phrase("The plate saw no lift, so m is at its least value, α."))
    elif not USUAL_M[0] <= round(m, 2) <= USUAL_M[1]:
        notes.append(Phrase("m = {m:.2f} is outside the usual range of 1.0 to 1.7.", m=m))
    if profile.zero_mm is None:
        notes.append(Phrase("The plate was zeroed after filling began; what it missed is fitted."))
    return tuple(notes)
