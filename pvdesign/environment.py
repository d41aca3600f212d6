"""Reading settings from environment variables, with a clear message for a wrong value."""

import math
import os
import secrets
import tempfile
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def flag(name: str, default: bool) -> bool:
    value = text(name, str(default)).lower()
    if value not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ImproperlyConfigured(f"Set {name} to 1 or 0, not {value!r}.")
    return value in ("1", "true", "yes", "on")


def number(name: str, default: float) -> float:
    value = text(name, str(default))
    with suppress(ValueError):
        if 0 <= float(value) < math.inf:
            return float(value)
    raise ImproperlyConfigured(f"Set {name} to a number of zero or more, not {value!r}.")


def choice(name: str, default: str, options: Collection[str]) -> str:
    value = text(name, default)
    if value not in options:
        raise ImproperlyConfigured(f"Set {name} to one of {', '.join(options)}, not {value!r}.")
    return value


def time_zone(name: str, default: str) -> str:
    try:
        return ZoneInfo(text(name, default)).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ImproperlyConfigured(f"Set {name} to the name of a time zone, such as {default}.") from None


def url(name: str, *schemes: str) -> str:
    """The URL, or "" if there is none. A wrong one is not quoted, since it may hold a password."""
    value = text(name)
    with suppress(ValueError):
        if not value or (urlsplit(value).scheme in schemes and urlsplit(value).port != 0):
            return value
    raise ImproperlyConfigured(
        f"Set {name} to a URL like {schemes[0]}://user:password@host:port/name, with the password percent-encoded."
    )


def private_folder(path: Path) -> Path:
    """The folder, made if need be so that only this user can enter it."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The folder {path} cannot be made: {error.strerror}. Set PVDESIGN_HOME to one that you can write to."
        ) from None
    return path


def stored_secret(path: Path) -> str:
    """The secret kept in this file, generated on first use."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=private_folder(path.parent), delete=False) as draft:
            draft.write(secrets.token_urlsafe(48))
        Path(draft.name).replace(path)  # a process that starts at the same moment never reads half a key
    return path.read_text().strip()
