import signal
import threading
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.utils.module_loading import import_string

from simulations.jobs import workers
from simulations.jobs.repeating import Repeating


class Command(BaseCommand):
    help = "Recover interrupted runs, remove expired experiments and do the other periodic jobs."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *details: stopping.set())
        # A thread each, and no queue: neither a slow download nor a broker outage can hold up the sweeper.
        for name, seconds in settings.PERIODIC_JOBS.items():
            Repeating(import_string(name), seconds).start()
        workers.show_presence([workers.SCHEDULER])
        stopping.wait()
