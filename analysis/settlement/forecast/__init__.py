"""Forecast a settlement plate from plain arrays. Days are elapsed days; settlement is down.

plate = Plate.of(day, settlement_mm, fill_day, height_m)
forecast = forecast_plate(plate)
band = forecast.at([400, 800])          # band.mm, band.low_mm, band.high_mm
forecast.residual(400)                  # over the design life from day 400
release_day(forecast, limit_mm=100, from_day=plate.last_day)
run_methods(plate)["asaoka"].final_mm
back_test(plate).errors
"""

from fillwatch.analysis.errors import InputError
from fillwatch.analysis.phrase import Phrase
from fillwatch.analysis.settlement.forecast.backtest import back_test
from fillwatch.analysis.settlement.forecast.decisions import release_day, with_fill
from fillwatch.analysis.settlement.forecast.methods import run_methods
from fillwatch.analysis.settlement.forecast.plate import Plate, Settings
from fillwatch.analysis.settlement.forecast.recommended import Recommended, recommend

__all__ = [
    "Plate",
    "Settings",
    "back_test",
    "forecast_plate",
    "release_day",
    "run_methods",
    "with_fill",
]


def forecast_plate(plate: Plate) -> Recommended:
    """The recommended forecast. Raises InputError when there are too few readings."""
    forecast = recommend(plate)
    if isinstance(forecast, Phrase):
        raise InputError(forecast)
    return forecast
