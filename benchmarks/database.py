"""What the benchmarks of pages share: a database of their own, and the cost of one request."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import django
from django.db import connection
from django.test.utils import CaptureQueriesContext

from benchmarks.timing import median_seconds

SMALL, LARGE = 100, 100_000
TARGET_MS = 200
QueryRule = Callable[[int, int], bool]


@contextmanager
def scratch_database() -> Iterator[None]:
    """Set Django up on an empty database: SQLite on disk, or a test database beside `DATABASE_URL`."""
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(DJANGO_SETTINGS_MODULE="pvdesign.settings", PVDESIGN_HOME=home, PVDESIGN_OFFLINE="1")
        django.setup()
        if connection.vendor == "sqlite":
            connection.settings_dict["TEST"]["NAME"] = f"{home}/scratch.sqlite3"
        own_name = connection.settings_dict["NAME"]
        connection.creation.create_test_db(verbosity=0, serialize=False)
        try:
            yield
        finally:
            connection.creation.destroy_test_db(own_name, verbosity=0)


def measure(client: Any, url: str) -> tuple[float, int]:
    """Milliseconds and queries."""
    milliseconds = 1000 * median_seconds(lambda: client.get(url))
    with CaptureQueriesContext(connection) as queries:
        assert client.get(url).status_code == 200
    return milliseconds, len(queries)


def show_growth(pages: Iterable[str], figures: list[list[tuple[float, int]]], keeps_queries: QueryRule) -> bool:
    """Print each page's cost among few and among many experiments, and say whether all meet their targets."""
    print(f"{'page':<18}{f'among {SMALL}':>12}{f'among {LARGE:,}':>16}{'queries':>10}")
    verdicts = []
    for name, (small_ms, few), (large_ms, many) in zip(pages, *figures, strict=True):
        verdicts.append(large_ms < TARGET_MS and keeps_queries(many, few))
        verdict = "pass" if verdicts[-1] else "FAIL"
        print(f"{name:<18}{small_ms:>9.0f} ms{large_ms:>13.0f} ms{f'{few}, {many}':>10}  {verdict}")
    return all(verdicts)
