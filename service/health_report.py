"""The service's health as `fillwatch health` and the API give it."""

from typing import Any

from fillwatch.db.database import Database
from fillwatch.ingest.site_spec import stored_site
from fillwatch.service.health import health_of
from fillwatch.service.language import Language, say


def health_report(database: Database, language: Language = "en") -> dict[str, Any]:
    with database.snapshot() as connection:
        zone, health = stored_site(connection).zone, health_of(connection)
    return {
        "ok": health.is_well,
        "database": {"alive": True},
        **health.to_json(zone),
        "problems": [say(problem, language) for problem in health.problems(zone)],
    }
