"""The coordinator's view of whoever executes its steps."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from optimizer.context import RunContext
from optimizer.evolution.local import LocalProcesses, MemoryBoard
from optimizer.evolution.steps import Board, Distribution, Execute, Job, Json, Step


@dataclass(frozen=True)
class Crew:
    """Posts steps and collects outputs. While it waits it executes steps itself, so it needs no other worker."""

    board: Board
    job: Job
    execute: Execute
    pulse: Callable[[], None]
    prefix: str = ""
    pending: list[str] = field(default_factory=list)

    def part(self, name: str, pulse: Callable[[], None]) -> "Crew":
        """The same workers for one of a run's several searches. Its keys start with `name/`."""
        return replace(self, prefix=f"{self.prefix}{name}/", pulse=pulse, pending=[])

    def submit(self, payloads: dict[str, Json]) -> None:
        steps = [Step(self.prefix + name, payload) for name, payload in payloads.items()]
        self.board.post(steps)
        self.pending.extend(step.key for step in steps)

    def first_of(self, names: Sequence[str]) -> dict[str, Json]:
        """The outputs of those of the named steps that are finished, as soon as there is one."""
        keys = [self.prefix + name for name in names]
        while not (outputs := self.board.outputs(keys)):
            self.pulse()
            if step := self.board.claim(self.pending):
                self.board.finish(step.key, self.job.run(self.execute, step, self.pulse))
            else:
                self.board.pause()
        self.pending[:] = [key for key in self.pending if key not in outputs]
        return {name: outputs[key] for name, key in zip(names, keys, strict=True) if key in outputs}

    def map(self, payloads: dict[str, Json]) -> list[Json]:
        """The outputs of all these steps, in their order."""
        self.submit(payloads)
        outputs: dict[str, Json] = {}
        while missing := [name for name in payloads if name not in outputs]:
            outputs |= self.first_of(missing)
        return [outputs[name] for name in payloads]


@contextmanager
def open_crew(
    job: Job, execute: Execute, context: RunContext, pulse: Callable[[], None], processes: int | None = None
) -> Iterator[Crew]:
    """The host's workers if it lends any, else `processes` on this computer (by default, one for each core)."""
    distribution: Distribution = context.service(Distribution, lambda: LocalProcesses(processes))
    with distribution.open(job, context.files) as board:
        yield Crew(board, job, execute, pulse)


def lone_crew(execute: Execute, pulse: Callable[[], None], until: float | None = None) -> Crew:
    """This process alone, for a problem that is too quick to be worth rebuilding elsewhere."""
    return Crew(MemoryBoard(), Job("", {}, until), execute, pulse)
