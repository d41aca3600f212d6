import gc
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication


class Gunicorn(BaseApplication):
    def __init__(self, **options: Any) -> None:
        self.options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:  # the control socket exists only in later releases
                self.cfg.set(name, value)

    def load(self) -> Any:
        application = get_internal_wsgi_application()
        get_resolver().check()  # imports every view once, before the fork
        connections.close_all()
        gc.freeze()  # the collector would otherwise copy the shared pages into each process
        return application


class Command(BaseCommand):
    help = "Serve the pages and the API with gunicorn."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--bind", default="127.0.0.1:8000", help="address and port (default: %(default)s)")
        parser.add_argument("--processes", type=int, default=2, help="each has 4 threads (default: %(default)s)")

    def handle(self, *args: Any, bind: str, processes: int, **options: Any) -> None:
        Gunicorn(
            bind=bind,
            workers=processes,
            worker_class="gthread",
            threads=4,
            preload_app=True,
            timeout=120,
            graceful_timeout=8,
            limit_request_line=8190,
            secure_scheme_headers={},  # Django alone decides whether to trust a proxy
            control_socket_disable=True,
            logconfig_dict=settings.LOGGING,
        ).run()
