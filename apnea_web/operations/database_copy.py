"""The database as rows of JSON, which load into SQLite or PostgreSQL alike.

Rows are written and read with the models as they were at the copy's migrations, and migrated
onward after loading. That is how a later release restores an earlier one's backup.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.models import JSONField, Model

from apnea_web.errors import Refused

Migrations = list[tuple[str, str]]

LEFT_OUT = {
    # Whoever holds a backup must not be able to take over a sign-in with it.
    "sessions.session",
    # Release 0.1.0 kept in these what was typed.
    "axes.accessattempt",
    "axes.accessattemptexpiration",
    # Work in passing, and the state of one server.
    "uploads.upload",
    "uploads.chunk",
    "inbox.sighting",
    "inbox.lastround",
    "studies.reservation",
    "operations.lastrun",
}
_TABLES_OF_A_CLINIC = ("accounts_user", "patients_patient")


def applied_migrations() -> Migrations:
    """The last applied migration of each app."""
    loader = MigrationLoader(connection)
    applied = set(loader.applied_migrations)
    check_known(sorted(applied), "The database")
    return sorted(
        (app, name)
        for app, name in applied
        if not any(
            child.key[0] == app and child.key in applied
            for child in loader.graph.node_map[app, name].children
        )
    )


def check_known(migrations: Migrations, subject: str) -> None:
    if not set(migrations) <= set(MigrationLoader(None).graph.nodes):
        raise Refused(f"{subject} is from a newer release of Apnea Web. Upgrade, then try again.")


def holds_a_clinic() -> bool:
    with connection.cursor() as cursor:
        for table in set(_TABLES_OF_A_CLINIC) & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                return True
    return False


def dump_rows(migrations: Migrations) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row with its model's label, all from one moment, while the application keeps running."""
    models = _models_at(migrations)
    with _snapshot():
        for label, model in models.items():
            for row in model._base_manager.order_by("pk").values().iterator(chunk_size=50):
                yield label, row


def load_rows(migrations: Migrations, lines: Iterable[bytes]) -> None:
    """Replaces the database, which must hold no clinic, and brings it up to this release."""
    connection.prepare_database()
    executor = MigrationExecutor(connection)
    executor.migrate([(app, None) for app in sorted(executor.loader.migrated_apps)])
    MigrationExecutor(connection).migrate(list(migrations))
    models = _models_at(migrations)
    with transaction.atomic():
        for line in lines:
            label, row = json.loads(line)
            if label in LEFT_OUT:
                continue
            # Raw, so that no time of creation is set anew.
            _instance(models[label], row).save_base(raw=True, force_insert=True)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
                cursor.execute(statement)
    call_command("migrate", verbosity=0, interactive=False)


def _models_at(migrations: Migrations) -> dict[str, type[Model]]:
    apps = MigrationLoader(None).project_state(migrations).apps
    return {
        model._meta.label_lower: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.label_lower not in LEFT_OUT and not model._meta.proxy
    }


def _instance(model: type[Model], row: dict[str, Any]) -> Model:
    values = {}
    for field in model._meta.concrete_fields:
        value = row[field.attname]
        values[field.attname] = value if isinstance(field, JSONField) else field.to_python(value)
    return model(**values)


@contextmanager
def _snapshot() -> Iterator[None]:
    # Not atomic(): on SQLite that would take the write lock for as long as the backup runs.
    begin = "BEGIN" if connection.vendor == "sqlite" else "BEGIN ISOLATION LEVEL REPEATABLE READ"
    with connection.cursor() as cursor:
        cursor.execute(begin)
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")
