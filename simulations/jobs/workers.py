"""A worker process: its name, its sign of life and its warm-up."""

import logging
import os
import socket
import time
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.functions import Now

from optimizer.context import RunContext
from optimizer.files import FolderFiles
from optimizer.studies import registry, storage
from simulations.jobs.repeating import Repeating
from simulations.models import Worker

logger = logging.getLogger(__name__)

SCHEDULER = "scheduler"
"""What the scheduler shows in place of its queues."""


def worker_name(process_id: int | None = None) -> str:
    return f"{socket.gethostname()}:{process_id or os.getpid()}"


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(seen_at__gt=Now() - timedelta(seconds=settings.SILENCE_SECONDS))


def show_presence(queues: Iterable[str]) -> None:
    """Tell the admin, from now on, that this process serves these queues."""
    served = " ".join(sorted(queues))

    def sign_in() -> None:
        Worker.objects.update_or_create(name=worker_name(), defaults={"queues": served, "seen_at": Now()})

    Repeating(sign_in, settings.HEARTBEAT_SECONDS).start()


def warm_up() -> None:
    """Run the rooftop example, so that imports and kernel compiling are over before the first visitor's run."""
    started, was_offline = time.monotonic(), os.environ.get("PVDESIGN_OFFLINE", "")
    os.environ["PVDESIGN_OFFLINE"] = "1"
    try:
        path = registry.example_path("rooftop")
        storage.dump_result(registry.run(registry.load_study(path), context=RunContext(FolderFiles(path.parent))))
    except Exception:  # a cold worker is better than none
        logger.exception("The warm-up failed")
    finally:
        os.environ["PVDESIGN_OFFLINE"] = was_offline
    logger.info("Worker warmed up in %.1f s", time.monotonic() - started)
