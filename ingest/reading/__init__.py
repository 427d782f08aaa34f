"""Survey files as sites save them: bytes → tables → columns → values → records."""

from fillwatch.ingest.reading.pipeline import read_file

__all__ = ["read_file"]
