"""What a run needs from its surroundings, which differ between the command line and a worker."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from optimizer.files import Files, FolderFiles
from optimizer.text import Text

Progress = Callable[[float, Text], None]
"""Told the share done (0 to 1) and the current step. It may raise to cancel the run, and must be cheap."""

Service = TypeVar("Service")


def ignore_progress(share_done: float, step: Text) -> None:
    pass


@dataclass
class RunContext:
    files: Files = field(default_factory=FolderFiles)
    progress: Progress = ignore_progress
    deadline: float = math.inf
    """On `time.monotonic()`. Past it a search returns its best design so far, with a warning."""
    services: dict[Any, Any] = field(default_factory=dict)
    """The host's own implementations of engine protocols, keyed by protocol: a worker's price table, say."""
    fetched: dict[str, bytes] = field(default_factory=dict, repr=False)
    """What the run obtained from outside. Stored beside the study's files, it makes a rerun identical."""

    def out_of_time(self) -> bool:
        return time.monotonic() >= self.deadline

    def service(self, protocol: Any, default: Callable[[], Service]) -> Service:
        return cast(Service, self.services[protocol]) if protocol in self.services else default()

    def remember(self, name: str, fetch: Callable[[], bytes]) -> bytes:
        """The input file `name` if an earlier run left one, else `fetch()`. The name must identify the request."""
        if name not in self.fetched:
            self.fetched[name] = self.files.read(name).data if self.files.has(name) else fetch()
        return self.fetched[name]
