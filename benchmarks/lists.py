"""A visitor's list, the admin and the sweeper among 100,000 experiments, against the same among 100."""

import operator
import sys
from typing import Any

from django.db import connection
from django.test import Client

from benchmarks.database import LARGE, SMALL, TARGET_MS, measure, scratch_database, show_growth
from benchmarks.timing import median_seconds

PAGES = {  # the owner has every experiment but 50, which is the worst case
    "list of 50": ("neighbour", "/experiments/"),
    "list of all": ("owner", "/experiments/"),
    "its last page": ("owner", "/experiments/?page=99999"),
    "admin, overview": ("owner", "/admin/"),
    "admin, runs": ("owner", "/admin/simulations/experiment/"),
    "admin, done runs": ("owner", "/admin/simulations/experiment/?state__exact=done"),
}


def add_experiments(owner: Any, count: int) -> None:
    from optimizer.studies import example_path, load_study, storage
    from optimizer.text import verbatim
    from simulations.models import Experiment, State

    study = storage.dump_study(load_study(example_path("rooftop")))
    ended = {"state": State.DONE, "stored_headline": verbatim("Install ten modules. " * 8).to_stored()}
    rows = (Experiment(owner=owner, name=f"Home {n}", kind="rooftop", study=study, **ended) for n in range(count))
    Experiment.objects.bulk_create(rows, batch_size=2000)
    if connection.vendor == "postgresql":  # as its own background process soon would
        connection.cursor().execute("VACUUM ANALYZE")


def compare() -> bool:
    from django.contrib.auth.models import User

    from simulations.jobs.sweeper import sweep

    users = {name: User.objects.create_superuser(name) for name in ("owner", "neighbour")}
    clients = {name: Client(headers={"Host": "localhost"}) for name in users}
    for name, client in clients.items():
        client.force_login(users[name], backend="django.contrib.auth.backends.ModelBackend")
    add_experiments(users["neighbour"], 50)
    figures = []
    for count in (SMALL - 50, LARGE - SMALL):
        add_experiments(users["owner"], count)
        figures.append([measure(clients[name], url) for name, url in PAGES.values()])

    print(f"{connection.vendor}. Target: under {TARGET_MS} ms, and no more queries than among {SMALL}\n")
    is_met = show_growth(PAGES, figures, operator.le)
    print(f"{'one sweep':<18}{1000 * median_seconds(sweep):>25.0f} ms")
    return is_met


if __name__ == "__main__":
    with scratch_database():
        sys.exit(0 if compare() else 1)
