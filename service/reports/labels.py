"""What reports call settings, limits and their sources."""

from fillwatch.analysis.phrase import Phrase
from fillwatch.service.reports.blocks import Cell, Words

SETTINGS = {
    "design_height_m": Phrase("Design height (m)"),
    "surcharge_m": Phrase("Surcharge within it (m)"),
    "fill_unit_weight_kn_m3": Phrase("Unit weight of fill γ (kN/m³)"),
    "planned_lift_m": Phrase("Planned lift (m)"),
    "placing_days": Phrase("Time to place a lift Δt (days)"),
    "fill_tolerance_m": Phrase("Tolerance of the fill survey (m)"),
    "original_ground_level_m": Phrase("Original ground level (m)"),
    "drainage": Phrase("Drainage"),
    "design_beta_per_day": Phrase("Design β (1/day)"),
    "least_beta_per_day": Phrase("Least β that the designer vouches for (1/day)"),
    "trust_fit": Phrase("Fitted β may exceed the design β"),
    "sc_mm": Phrase("Design consolidation settlement Sc (mm)"),
    "swelling_ratio": Phrase("Swelling over settlement"),
    "cu0_kpa": Phrase("Initial undrained strength Cu0 (kPa)"),
    "pc0_kpa": Phrase("Initial preconsolidation p′c0 (kPa)"),
    "sigma_v0_kpa": Phrase("In-situ effective stress σ′v0 (kPa)"),
    "stress_factor": Phrase("Stress factor I"),
    "bearing_factor": Phrase("Bearing factor Nc"),
    "safety_factor": Phrase("Safety factor F"),
    "max_reading_age_days": Phrase("Longest gap between readings (days)"),
    "opening_on": Phrase("Planned opening"),
}

LIMITS = {
    "settlement_rate_mm_per_day": Phrase("Settlement rate (mm/day)"),
    "lateral_rate_mm_per_day": Phrase("Toe movement rate (mm/day)"),
    "warning_fraction": Phrase("Warning, as a share of a rate's limit"),
    "chart_warning_load_ratio": Phrase("Stability chart: load ratio that warns"),
    "chart_stop_load_ratio": Phrase("Stability chart: load ratio that stops"),
    "pore_pressure_lift_ratio": Phrase("Pore pressure rise over a lift's load"),
    "pore_pressure_total_ratio": Phrase("Excess pore pressure over the whole load"),
    "residual_settlement_mm": Phrase("Residual settlement (mm)"),
    "design_life_years": Phrase("Design life (years)"),
    "paving_rate_mm_per_month": Phrase("Settlement rate before paving (mm/month)"),
    "transition_step_mm": Phrase("Step at a transition (mm)"),
    "angle_per_mille": Phrase("Angle between sections (‰)"),
}

_CHOICES: dict[str, Phrase] = {
    "vertical": Phrase("vertical drainage"),
    "radial": Phrase("radial drainage"),
    "combined": Phrase("combined drainage"),
}

POINT_KINDS = {
    "plate": Phrase("Settlement plate"),
    "toe": Phrase("Toe stake"),
    "piezometer": Phrase("Piezometer"),
}

UNITS: dict[str, Words] = {
    "days": Phrase("days"),
    "months": Phrase("months"),
    "mm/month": Phrase("mm/month"),
    "mm/day": Phrase("mm/day"),
    "m/day": Phrase("m/day"),
}

# The built-in presets' own words. A site's sources are shown as it wrote them.
SOURCES = {
    source.template: source
    for source in (
        Phrase("the site's settings"),
        Phrase("the section's settings"),
        Phrase(
            "Common road practice in China for the rates; Matsuo and Kawamura for the chart. "
            "The pore-pressure ratios are unconfirmed."
        ),
        Phrase("JGJ 79, ground with vertical drains."),
        Phrase("Expressway, general stretch. The 15 years and the monthly rate are unconfirmed."),
        Phrase("Expressway, at a bridge abutment."),
        Phrase("Expressway, at a culvert. Unconfirmed."),
        Phrase("Class 2 highway, general stretch. Unconfirmed."),
        Phrase("Class 2 highway, at a bridge abutment. Unconfirmed."),
        Phrase("Class 2 highway, at a culvert. Unconfirmed."),
        Phrase("TB 10621, ballastless track."),
    )
}


def in_words(value: Cell) -> Cell:
    if isinstance(value, bool):
        return Phrase("yes") if value else Phrase("no")
    return _CHOICES.get(value, value) if isinstance(value, str) else value
