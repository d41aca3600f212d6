import socket
from typing import Any

from django.core.management import BaseCommand, CommandError

from simulations.jobs.workers import live_workers


class Command(BaseCommand):
    help = "Fail unless a worker or the scheduler on this host has been seen lately. For a container's health check."
    requires_system_checks: list[str] = []

    def handle(self, *args: Any, **options: Any) -> None:
        if not live_workers().filter(name__startswith=f"{socket.gethostname()}:").exists():
            raise CommandError("No worker or scheduler on this host has been seen lately.")
