"""Plastic strain that builds up over many passes, summed down a column of soil."""

from dataclasses import dataclass, replace

import numpy as np

from fillwatch.analysis.arrays import Floats, Ints

ATMOSPHERE_KPA = 101.0


@dataclass(frozen=True)
class Column:
    """Slices of ground under the track's axis, before any train."""

    depth_m: Floats
    thickness_m: Floats
    layer: Ints
    k0: Floats
    mean_stress_kpa: Floats  # effective


@dataclass(frozen=True)
class SoftClayModel:
    """ε (%) = factor·(q/q_ult)^m·(p0/101 kPa)^n·N^(b1 + b2·K0), for K0-consolidated clay.

    Jiang et al.'s model, as given by Gao et al., with the exponents of stress level and of N
    exchanged: as printed there, strain would grow faster with every pass.
    """

    factor: float
    stress_exponent: float
    pressure_exponent: float
    b1: float
    b2: float
    critical_ratio: float  # Mc
    compression_slope: float  # λ
    swelling_slope: float  # κ
    inclination: float | None  # ζ; from K0 when None

    def zeta(self, k0: float) -> float:
        if self.inclination is not None:
            return self.inclination
        eta = 3 * (1 - k0) / (1 + 2 * k0)
        return (eta**2 + 3 * eta - self.critical_ratio**2) / 3

    def strength_kpa(self, column: Column) -> Floats:
        ratio = self.critical_ratio
        zeta = np.array([self.zeta(k0) for k0 in column.k0])
        power = 1 - self.swelling_slope / self.compression_slope
        return np.asarray(ratio * column.mean_stress_kpa * ((ratio + zeta) / (2 * ratio)) ** power)

    def strain_percent(self, column: Column, level: Floats, passes: float) -> Floats:
        pressure = (column.mean_stress_kpa / ATMOSPHERE_KPA) ** self.pressure_exponent
        growth = passes ** (self.b1 + self.b2 * column.k0)
        return self.factor * level**self.stress_exponent * pressure * growth


@dataclass(frozen=True)
class LiSeligModel:
    """ε (%) = factor·(q/q_s)^m·N^b (Li and Selig, 1996)."""

    factor: float
    stress_exponent: float
    pass_exponent: float
    strengths_kpa: tuple[float, ...]  # q_s of each layer

    def strength_kpa(self, column: Column) -> Floats:
        return np.array(self.strengths_kpa)[column.layer]

    def strain_percent(self, column: Column, level: Floats, passes: float) -> Floats:
        growth: float = passes**self.pass_exponent
        return self.factor * level**self.stress_exponent * growth


StrainModel = SoftClayModel | LiSeligModel


def stress_level(model: StrainModel, column: Column, q_kpa: Floats) -> Floats:
    """Dd. Above 1 the soil would fail in one pass, and neither model holds."""
    return q_kpa / model.strength_kpa(column)


def settlement_mm(model: StrainModel, column: Column, q_kpa: Floats, passes: Floats) -> Floats:
    level = stress_level(model, column, q_kpa)
    strains = np.array([model.strain_percent(column, level, count) for count in passes]) / 100
    return np.asarray(1000 * strains @ column.thickness_m)


def calibrated(
    model: StrainModel, column: Column, q_kpa: Floats, passes: Floats, measured_mm: Floats
) -> StrainModel:
    """The model with the factor that fits the measurements by least squares."""
    unit_mm = settlement_mm(replace(model, factor=1.0), column, q_kpa, passes)
    return replace(model, factor=float(unit_mm @ measured_mm / (unit_mm @ unit_mm)))
