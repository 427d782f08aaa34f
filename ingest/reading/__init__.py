"""Survey files as sites save them: bytes → tables → columns → values → records."""

from fillwatch.ingest.reading.pipeline import read_file
from fillwatch.ingest.reading.roles import ROLES

__all__ = ["ROLES", "read_file"]
