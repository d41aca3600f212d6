"""Where the product finds its own files and keeps its state."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def resource_folder(name: str) -> Path:
    """`templates`, `static`, `locale` or `examples`: inside the wheel, or at the top of a checkout."""
    packaged = _PACKAGE / "_resources" / name
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


def home_folder() -> Path:
    """The folder for the local database and download caches. It may not exist yet."""
    return Path(os.environ.get("PVDESIGN_HOME") or platformdirs.user_data_dir("pvdesign")).expanduser()
