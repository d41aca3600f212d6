"""The same wind-farm searches under the web app, with one long worker and with two.

The times run from submission to result, so they include the database, the queue and the helper's start.
"""

import sys
import time
from typing import Any

from benchmarks.service import wants_sqlite, warm_service
from benchmarks.timing import require_shared
from tests.api_client import ApiClient, issue_tokens

TARGET_SPEED_UP = 1.5
EVALUATIONS = {"island": 300_000, "free": 10_000}


def search(api: ApiClient, model: str, evaluations: int) -> tuple[float, Any]:
    """The seconds that a search takes on the first scenario of the 2015 WindFLO competition, and its layout."""
    site = api.upload("1.xml", (require_shared() / "data/wind/windflo/2015/1.xml").read_bytes())
    settings = {"model": model, "max_evaluations": evaluations, "max_seconds": 600, "seed": 1}
    started = time.monotonic()
    run = api.submit({"kind": "windfarm", "site": {"windflo": "1.xml"}, "search": settings}, [site])
    while not api.get(run)["finished_at"]:
        time.sleep(0.25)  # a faster poll would take its share of the cores
    return time.monotonic() - started, api.result(run)["turbines"]


def searches(workers: int, sqlite: bool) -> list[tuple[float, Any]]:
    with warm_service(workers, sqlite=sqlite) as service:
        api = ApiClient(service.url, *issue_tokens(service.env))
        for model, evaluations in EVALUATIONS.items():  # every worker loads the kernels
            search(api, model, evaluations // 5)
        return [search(api, model, evaluations) for model, evaluations in EVALUATIONS.items()]


def main() -> int:
    sqlite = wants_sqlite(__doc__)
    require_shared()
    alone, together = searches(1, sqlite), searches(2, sqlite)
    print(f"{'SQLite and files' if sqlite else 'PostgreSQL and Redis'}. Target: {TARGET_SPEED_UP} times as fast\n")
    print(f"{'model':<8}{'evaluations':>12}{'one worker':>12}{'two':>9}{'speed-up':>10}{'same layout':>13}")
    verdicts = []
    for model, (one_s, one_layout), (two_s, two_layout) in zip(EVALUATIONS, alone, together, strict=True):
        is_same = one_layout == two_layout
        verdicts.append(one_s / two_s >= TARGET_SPEED_UP and is_same)
        figures = f"{EVALUATIONS[model]:>12,}{one_s:>10.1f} s{two_s:>7.1f} s{one_s / two_s:>10.2f}"
        print(f"{model:<8}{figures}{'yes' if is_same else 'no':>13}  {'pass' if verdicts[-1] else 'FAIL'}")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
