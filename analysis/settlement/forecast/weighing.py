"""Weigh every possible ground by how well it explains the settlement between readings."""

from dataclasses import dataclass

import numpy as np

from fillwatch.analysis.arrays import Floats, Ints
from fillwatch.analysis.settlement.forecast.constants import Constants
from fillwatch.analysis.settlement.forecast.grounds import possible_grounds
from fillwatch.analysis.settlement.forecast.modes import Modes
from fillwatch.analysis.settlement.forecast.readings import Readings

_POINTS = 40
_CURVES = 120
_ERROR_LEVELS = np.array([0.1, 0.4, 1.0, 2.5])


@dataclass(frozen=True)
class Curves:
    """Equally likely curves, and the readings with their survey error taken out."""

    law: Ints
    weights_mm: Floats  # [curve, mode]
    day: Floats
    smooth_mm: Floats
    scatter_mm: float

    def combine(self, responses: Floats) -> Floats:
        """[curve, day] from [law, mode, day]."""
        combined = np.empty((len(self.law), responses.shape[2]))
        for law, response in enumerate(responses):
            chosen = self.law == law
            combined[chosen] = self.weights_mm[chosen] @ response
        return combined


def _points(readings: Readings) -> Readings:
    if len(readings.day) <= _POINTS:
        return Readings(readings.day, readings.mm, np.ones(len(readings.day)))
    age_days = readings.span_days * np.linspace(1, 0, _POINTS + 1)[:-1] ** 1.5
    return readings.averaged(readings.day[-1] - age_days)


def _survey_covariance(points: Readings, scatter_mm: float, constants: Constants) -> Floats:
    apart_days = np.abs(points.day - points.day[:, None])
    wander = constants.survey_wander**2 * np.exp(-apart_days / constants.survey_memory_days)
    covariance: Floats = scatter_mm**2 * (np.diag(1 / points.count) + wander)
    return covariance


def _straying_variance(points: Readings, modes: Modes, constants: Constants) -> Floats:
    """Of the model's error in each step: more where it is fast, old, or under fresh fill."""
    day, span_days = points.day, points.span_days
    step_days, middle = np.diff(day), (day[1:] + day[:-1]) / 2
    reach_days = np.maximum(step_days, 0.08 * span_days)
    low, high = np.maximum(middle - reach_days, day[0]), np.minimum(middle + reach_days, day[-1])
    rise_mm = np.interp(high, day, points.mm) - np.interp(low, day, points.mm)
    rate = np.abs(rise_mm) / (high - low) + 0.03 * np.ptp(points.mm) / span_days
    is_filling = np.diff(modes.loads.height_at(day + 0.5 * np.append(0, step_days))) != 0
    is_filling |= np.diff(modes.loads.height_at(day)) != 0
    error = constants.rate_error * np.exp(constants.ageing * (day[-1] - middle) / span_days)
    error = error * np.where(is_filling, constants.filling_error, 1.0)
    variance: Floats = (error * rate) ** 2 * step_days * span_days / _POINTS
    return variance


def weigh_grounds(readings: Readings, modes: Modes, constants: Constants) -> Curves:
    grounds, points = possible_grounds(constants), _points(readings)
    steps = np.diff(modes.settlement(points.day), axis=2)
    steps_mm = np.diff(points.mm)
    survey = _survey_covariance(points, readings.scatter_mm, constants)
    survey_by_step = np.diff(survey, axis=1)
    straying = np.diag(_straying_variance(points, modes, constants))
    covariance = np.diff(survey_by_step, axis=0) + _ERROR_LEVELS[:, None, None] ** 2 * straying
    precision = np.linalg.inv(covariance)

    weighted = steps @ precision[:, None]  # [level, law, mode, step]
    gram = weighted @ steps.transpose(0, 2, 1)
    own = np.einsum("algm,gm->alg", grounds.weights @ gram, grounds.weights) + 1e-30
    shared = (weighted @ steps_mm) @ grounds.weights.T
    amplitude_mm = np.maximum(shared, 0) / own
    squares = (precision @ steps_mm @ steps_mm)[:, None, None] - amplitude_mm * shared
    count = len(steps_mm)
    misfit = (count + 6) * np.log(6 + np.maximum(squares, 0))
    volume = np.linalg.slogdet(covariance)[1][:, None, None]
    log_weight = grounds.log_prior - 0.5 * constants.evidence * (misfit + volume)

    cumulative = np.cumsum(np.exp(np.maximum(log_weight - log_weight.max(), -40)))
    drawn = np.searchsorted(cumulative, (np.arange(_CURVES) + 0.5) / _CURVES * cumulative[-1])
    level, law, ground = np.unravel_index(drawn, log_weight.shape)
    weights_mm = amplitude_mm[level, law, ground, None] * grounds.weights[ground]
    left_mm = steps_mm - np.einsum("cm,cms->cs", weights_mm, steps[law])
    pull = np.einsum("cs,cst->t", left_mm, precision[level]) / _CURVES
    smooth_mm = points.mm - survey_by_step @ pull
    return Curves(law, weights_mm, points.day, smooth_mm, readings.scatter_mm)
