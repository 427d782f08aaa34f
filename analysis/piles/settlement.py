"""Final settlement across a section by the Boussinesq–Mindlin (B–M) method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fillwatch.analysis.piles.case import PileCase
from fillwatch.analysis.piles.conventional import Conventional, conventional
from fillwatch.analysis.piles.stress import AddedStress, added_stress
from fillwatch.analysis.piles.sublayers import Sublayers, cut_sublayers


@dataclass(frozen=True)
class PointSettlement:
    offset_m: float
    bm_mm: float
    bm_reinforced_mm: float
    bm_below_mm: float
    bm_low_mm: float
    bm_high_mm: float
    composite_mm: float
    unpiled_mm: float
    reinforced_depth_m: float
    depth_m: float
    unpiled_depth_m: float
    reaches_base: bool  # the layers ran out before the stress fell to the limit
    conventional: Conventional


@dataclass(frozen=True)
class SectionSettlement:
    points: tuple[PointSettlement, ...]
    sublayers: Sublayers
    stress: AddedStress


def settle(case: PileCase, offsets_m: Sequence[float]) -> SectionSettlement:
    sublayers = cut_sublayers(case)
    stress = added_stress(case, np.array(offsets_m, dtype=np.float64), sublayers.middles_m)
    points = tuple(
        _point(case, sublayers, stress, index, offset_m) for index, offset_m in enumerate(offsets_m)
    )
    return SectionSettlement(points, sublayers, stress)


def _point(
    case: PileCase, sublayers: Sublayers, stress: AddedStress, index: int, offset_m: float
) -> PointSettlement:
    total_kpa, unpiled_kpa = stress.total_kpa[index], stress.unpiled_kpa[index]
    limit_m = case.depth_m or sublayers.last_depth_over_m(total_kpa, case.stress_limit)
    unpiled_depth_m = case.depth_m or sublayers.last_depth_over_m(unpiled_kpa, case.stress_limit)
    least_depth_m = case.depth_m or case.deepest_tip_m
    depth_m = max(limit_m, least_depth_m)
    zone = case.zone_at(offset_m)
    tip_m = min(zone.length_m, depth_m) if zone else 0.0
    reinforced_mm = sublayers.compression_mm(total_kpa, 0, tip_m)
    below_mm = sublayers.compression_mm(total_kpa, tip_m, depth_m)
    less_mm, more_mm = _change_over_shares_mm(sublayers, stress, index, depth_m)
    others = conventional(
        case, sublayers, offset_m, unpiled_kpa, max(unpiled_depth_m, least_depth_m)
    )
    return PointSettlement(
        offset_m=offset_m,
        bm_mm=reinforced_mm + below_mm,
        bm_reinforced_mm=reinforced_mm,
        bm_below_mm=below_mm,
        bm_low_mm=reinforced_mm + below_mm + less_mm,
        bm_high_mm=reinforced_mm + below_mm + more_mm,
        composite_mm=others.composite_modulus_mm + others.boussinesq_below_mm,
        unpiled_mm=sublayers.compression_mm(unpiled_kpa, 0, unpiled_depth_m),
        reinforced_depth_m=tip_m,
        depth_m=depth_m,
        unpiled_depth_m=unpiled_depth_m,
        reaches_base=case.depth_m is None and bool(limit_m == sublayers.edges_m[-1]),
        conventional=others,
    )


def _change_over_shares_mm(
    sublayers: Sublayers, stress: AddedStress, index: int, depth_m: float
) -> tuple[float, float]:
    """To one depth, settlement is linear in each zone's share, so the extremes are at the ends."""
    less_mm = more_mm = 0.0
    for part in stress.zones:
        per_share_mm = sublayers.compression_mm(part.per_share_kpa[index], 0, depth_m)
        ends_mm = [
            (end - part.zone.load_share) * per_share_mm for end in part.zone.load_share_range
        ]
        less_mm, more_mm = less_mm + min(ends_mm), more_mm + max(ends_mm)
    return less_mm, more_mm
