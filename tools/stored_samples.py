"""Stores each example's study and result as this release does: python -m tools.stored_samples

The samples of a released format version are never written again, so that tests prove they still open.
"""

import json
import zipfile
from pathlib import Path

from optimizer.studies import KIND_NAMES, example_path, load_study, run
from optimizer.studies.base import FORMAT_VERSION
from optimizer.studies.storage import dump_result, dump_study

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "stored"
TABLE_ROWS = 240


def write_sample(kind: str, path: Path) -> None:
    study = load_study(example_path(kind))
    result = run(study, folder=example_path(kind).parent)
    result.tables = {name: table.head(TABLE_ROWS) for name, table in result.tables.items()}
    values, tables = dump_result(result)
    with zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED) as sample:
        sample.writestr("study.json", json.dumps(dump_study(study)))
        sample.writestr("result.json", json.dumps(values))
        sample.writestr("tables", tables)
        sample.writestr("public.json", result.model_dump_json())


if __name__ == "__main__":
    for name in KIND_NAMES:
        if not (sample_path := FOLDER / f"{name}.v{FORMAT_VERSION}.zip").exists():
            write_sample(name, sample_path)
