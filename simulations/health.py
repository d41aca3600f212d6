"""Whether the service can do its work."""

from django import db
from django.db.migrations.executor import MigrationExecutor

from simulations.jobs import broker


def readiness() -> dict[str, bool]:
    return {"database": database_is_current(), "queue": broker.waiting_messages() is not None}


def database_is_current() -> bool:
    """The database answers, and has every migration."""
    try:
        executor = MigrationExecutor(db.connection)
        return not executor.migration_plan(executor.loader.graph.leaf_nodes())
    except db.Error:
        return False
