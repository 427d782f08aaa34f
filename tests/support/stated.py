"""Records for the resolver, written shortly."""

import numpy as np

from fillwatch.analysis.records.resolve import series_as_of
from fillwatch.analysis.records.stated import PointLayout, SectionLayout, SectionRecords


def resolved(readings=None, fill=None, as_of=np.inf, points=None, **settings):
    readings = readings or {}
    layout = SectionLayout(tuple(points or map(PointLayout, readings)), **settings)
    return series_as_of(SectionRecords(readings, fill or {}), as_of, layout)


def one_point(*parts, fill=None, as_of=np.inf, **point):
    fill = {} if fill is None else {"": fill}
    section = resolved({"P": np.concatenate(parts)}, fill, as_of, [PointLayout("P", **point)])
    return section.points["P"]


def kinds(series):
    return [(doubt.kind, doubt.day) for doubt in series.doubts]
