"""A web server, a scheduler and workers as separate processes, which share nothing but the two URLs."""

import os
import signal
import socket

import requests

from tests.api_client import ApiClient, issue_tokens
from tests.processes import ROOT, Process, environment, free_port, manage, pvdesign, wait_until
from tests.servers import query

SCRIPTED = {
    "DJANGO_SETTINGS_MODULE": "tests.scripted_settings",
    "PYTHONPATH": ROOT,
    "PVDESIGN_WARM_UP": 0,
    "PVDESIGN_LOG_LEVEL": "INFO",
    "PVDESIGN_HEARTBEAT_SECONDS": 0.5,
    "PVDESIGN_SILENCE_SECONDS": 3,
    "PVDESIGN_SWEEP_SECONDS": 0.3,
}

# The database itself notes each ending, so "exactly once" does not rest on the code under test.
_AUDIT = """
CREATE TABLE endings (experiment uuid, state text);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO endings VALUES (NEW.id, NEW.state); RETURN NEW; END';
CREATE TRIGGER ending AFTER UPDATE OF state ON simulations_experiment FOR EACH ROW
    WHEN (NEW.state IN ('done', 'failed', 'cancelled')) EXECUTE FUNCTION note_ending();
"""


class Cluster:
    def __init__(self, folder, database_url, redis_url):
        self.folder, self.database_url, self.redis_url = folder, database_url, redis_url
        self.processes, self.workers = [], []

    def start(self):
        env, port = self.environment("set-up"), free_port()
        manage(env, "migrate")
        self.query(_AUDIT)
        self.launch("web", "--bind", f"127.0.0.1:{port}", "--processes", 1).wait_for_log("Booting worker")
        self.launch("scheduler")
        self.url = f"http://127.0.0.1:{port}"
        self.api = ApiClient(self.url, *issue_tokens(env))

    def environment(self, name):
        return environment(self.folder / name, DATABASE_URL=self.database_url, REDIS_URL=self.redis_url, **SCRIPTED)

    def launch(self, *words):
        name = f"{words[0]}-{len(self.processes)}"
        self.processes.append(Process(pvdesign("manage", *words), self.environment(name), self.folder / f"{name}.log"))
        return self.processes[-1]

    def have_workers(self, count):
        self.workers = [worker for worker in self.workers if worker.popen.poll() is None]
        while len(self.workers) > count:
            self.workers.pop().stop()
        self.workers += [self.launch("worker") for _ in range(count - len(self.workers))]
        names = {f"{socket.gethostname()}:{worker.popen.pid}" for worker in self.workers}
        wait_until(lambda: names <= {name for (name,) in self.query("SELECT name FROM simulations_worker")})

    def kill_worker(self, process_id):
        (worker,) = (worker for worker in self.workers if worker.popen.pid == process_id)
        os.kill(process_id, signal.SIGKILL)
        worker.popen.wait()

    def query(self, statement, *values):
        return query(self.database_url, statement, *values)

    def endings(self, experiment_id):
        return [state for (state,) in self.query("SELECT state FROM endings WHERE experiment = %s", experiment_id)]

    def status_of(self, path):
        return requests.get(self.url + path, timeout=30).status_code

    @property
    def log(self):
        return "".join(process.log for process in self.processes)

    def close(self):
        for process in self.processes:
            process.kill()
