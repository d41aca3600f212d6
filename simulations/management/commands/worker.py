import os
import warnings
from argparse import ArgumentParser
from typing import Any

from celery.exceptions import SecurityWarning
from django.core.management import BaseCommand

from simulations.jobs import broker


class Command(BaseCommand):
    help = "Run studies, one at a time, as a Celery worker. Start one for each processor core."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--queue", choices=broker.QUEUES, help="serve only this queue (default: both)")

    def handle(self, *args: Any, queue: str | None, **options: Any) -> None:
        os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would import every page
        warnings.simplefilter("ignore", SecurityWarning)  # as root, it advises an option that we do not have
        queues = queue or ",".join(broker.QUEUES)
        alone = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
        broker.app.worker_main(["--quiet", "worker", "--queues", queues, *alone])
