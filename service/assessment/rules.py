"""The alert rules: what each is called, how grave it is, and what to do about it."""

from dataclasses import dataclass
from typing import Literal

from fillwatch.analysis.phrase import Phrase


@dataclass(frozen=True)
class Rule:
    title: Phrase
    advice: Phrase
    is_one_event: bool = False  # each is about one lift or reading, so two never merge


_WATCH_MOVEMENT = Phrase(
    "Stop filling, keep people off the slopes and read all points daily. "
    "Look for cracks and heave, and ask the designer whether to unload."
)
_SLOW_DOWN = Phrase("Slow down, and read the point again tomorrow.")

RULES = {
    "fill_rate": Rule(
        Phrase("Lift too fast"),
        Phrase("Stop filling and read all points daily until the permit returns."),
        is_one_event=True,
    ),
    "over_height": Rule(
        Phrase("Fill above the critical height"),
        Phrase("Stop filling. Read all points daily, and ask the designer whether to unload."),
    ),
    "settlement_rate": Rule(Phrase("Settling too fast"), _WATCH_MOVEMENT),
    "lateral_rate": Rule(Phrase("Toe moving too fast"), _WATCH_MOVEMENT),
    "settlement_rate_warning": Rule(Phrase("Settlement rate near its limit"), _SLOW_DOWN),
    "lateral_rate_warning": Rule(Phrase("Toe movement rate near its limit"), _SLOW_DOWN),
    "acceleration": Rule(
        Phrase("Movement speeding up"),
        Phrase("If a lift was placed, log it. If not, stop work and clear the embankment."),
    ),
    "stability_chart": Rule(
        Phrase("Stability chart"),
        Phrase("The ground is spreading sideways. Have the designer review it before more fill."),
    ),
    "pore_pressure": Rule(
        Phrase("High pore pressure"),
        Phrase("Let the pressure fall before more fill. Check the gauge and the drains."),
    ),
    "no_data": Rule(
        Phrase("Readings overdue"),
        Phrase("Read the point. If it is out of use, give it a retired date."),
    ),
    "assessment_failed": Rule(
        Phrase("Assessment failed"),
        Phrase("Place no fill here. Check the section's settings and latest records."),
    ),
    "suspect_reading": Rule(
        Phrase("Suspect record"),
        Phrase("Check it on site. If it is wrong, exclude or correct it."),
        is_one_event=True,
    ),
    "residual_settlement": Rule(
        Phrase("Residual settlement over its limit"),
        Phrase("Don't pave or lay track yet. Wait longer, or consider a surcharge."),
    ),
}


@dataclass(frozen=True)
class Episode:
    """A time during which a rule fired. Stored, it becomes an alert."""

    rule: str
    severity: Literal["warning", "stop"]
    point: str | None
    began_day: float
    ended_day: float | None
    value: float | None
    limit: float | None
    unit: str
    message: Phrase
    is_dated: bool = True  # False where the records can't tell when it began
    is_silent: bool = False  # listed, but not worth a message

    @property
    def is_open(self) -> bool:
        return self.ended_day is None
