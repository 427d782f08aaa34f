"""The first tables."""

from importlib.resources import files

from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    folder = files("fillwatch.db.migrations").joinpath("first_schema")
    for script in sorted(folder.iterdir(), key=lambda script: script.name):
        op.get_bind().exec_driver_sql(script.read_text(encoding="utf-8"))
