"""From records as files state them to series that can be fitted and judged."""

from fillwatch.analysis.records.stated import SectionRecords

__all__ = ["SectionRecords"]
