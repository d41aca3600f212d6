"""Putting runs in the queue, for the first time or again."""

import logging
import uuid
from typing import Any

from django.conf import settings
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Now

from optimizer.errors import InputError
from optimizer.text import _
from simulations.jobs import broker
from simulations.models import Experiment, State, stored_error

logger = logging.getLogger(__name__)

RUN_TASK = "pvdesign.run_experiment"


def publish(experiment_id: uuid.UUID, is_long: bool) -> bool:
    """Wake a worker. If that fails the run stays queued, and the sweeper tries again."""
    sent = broker.send(RUN_TASK, broker.LONG if is_long else broker.QUICK, experiment_id=str(experiment_id))
    if sent:
        Experiment.objects.filter(pk=experiment_id, state=State.QUEUED).update(published_at=Now())
    return sent


def publish_on_commit(experiment: Experiment) -> None:
    def wake_a_worker() -> None:
        publish(experiment.pk, experiment.is_long)

    transaction.on_commit(wake_a_worker, robust=True)


def requeue(experiments: QuerySet[Experiment], **changes: Any) -> int:
    """Return these to the queue, as they were before any run."""
    cleared = ("published_at", "started_at", "heartbeat_at", "finished_at", "stored_step", "stored_error")
    return experiments.update(state=State.QUEUED, progress=0, worker="", fault="", **dict.fromkeys(cleared), **changes)


def take_back(experiments: QuerySet[Experiment]) -> None:
    """Queue again the runs whose workers are gone, and fail those that have lost too many."""
    running = experiments.filter(state=State.RUNNING)
    cause = _(
        "The run was interrupted {count} times, perhaps for lack of memory. Try again, or make the study smaller.",
        count=settings.MAX_ATTEMPTS,
    )
    failed = running.filter(lost_attempts__gte=settings.MAX_ATTEMPTS - 1).update(
        state=State.FAILED,
        lost_attempts=F("lost_attempts") + 1,
        finished_at=Now(),
        stored_error=stored_error(InputError(cause)),
    )
    requeued = requeue(
        running.filter(lost_attempts__lt=settings.MAX_ATTEMPTS - 1), lost_attempts=F("lost_attempts") + 1
    )
    if failed or requeued:
        logger.warning("Runs without a worker: %d queued again, %d failed", requeued, failed)
