"""Opening zip, gzip, bzip2, xz and tar archives, recognised by their content."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from optimizer.errors import InputError
from optimizer.files import InputFile, base_name
from optimizer.tables.limits import MAX_ARCHIVE_DEPTH, Allowance
from optimizer.tables.words import excerpt
from optimizer.text import _

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,  # a password, or a compression method that Python lacks
    ValueError,
)
_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def unpack(file: InputFile, allowance: Allowance) -> list[InputFile]:
    """The file itself, or all that it holds. Names come back fit to show, with no supply code."""
    name = excerpt(file.name, 120)
    allowance.claim_files(1)
    allowance.claim_bytes(name, len(file.data))
    try:
        return list(_members(InputFile(name, file.data), allowance, depth=0))
    except InputError:
        raise
    except DAMAGE:
        raise InputError(
            _("The archive {name} is damaged or has a password. Download it again, or unpack it first.", name=name)
        ) from None


def _members(file: InputFile, allowance: Allowance, depth: int) -> Iterator[InputFile]:
    if depth > MAX_ARCHIVE_DEPTH:
        raise InputError(_("{name} lies inside too many archives. Unpack it first.", name=file.name))
    inside = _open(file, allowance)
    if inside is None:
        yield file
    for member in inside or []:
        yield from _members(member, allowance, depth + 1)


def _open(file: InputFile, allowance: Allowance) -> list[InputFile] | None:
    if file.data.startswith(ZIP_SIGNATURES):
        return _open_zip(file, allowance)
    if file.data[257:262] == b"ustar":
        return _open_tar(file, allowance)
    for signature, open_stream in _STREAMS.items():
        if file.data.startswith(signature):
            with open_stream(io.BytesIO(file.data)) as stream:
                data = stream.read(allowance.bytes_left + 1)
            allowance.claim_bytes(file.name, len(data))
            return [InputFile(file.name, data)]
    return None


def _open_zip(file: InputFile, allowance: Allowance) -> list[InputFile] | None:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        allowance.claim_bytes(file.name, sum(entry.file_size for entry in archive.infolist()))
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            return None
        entries = [entry for entry in archive.infolist() if _is_content(entry.filename)]
        allowance.claim_files(len(entries))
        return [_member(entry.filename, archive.open(entry).read(entry.file_size + 1)) for entry in entries]


def _open_tar(file: InputFile, allowance: Allowance) -> list[InputFile]:
    members = []
    with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
        for entry in archive:
            allowance.claim_files(1)
            if entry.isfile() and _is_content(entry.name) and (stream := archive.extractfile(entry)):
                allowance.claim_bytes(file.name, entry.size)
                members.append(_member(entry.name, stream.read()))
    return members


def _member(path: str, data: bytes) -> InputFile:
    return InputFile(excerpt(base_name(path), 120), data)


def _is_content(path: str) -> bool:
    """False for folders and for what macOS, Windows and Excel leave beside a file."""
    name = base_name(path).lower()
    return not (path.endswith("/") or name.startswith((".", "~$")) or name in ("thumbs.db", "desktop.ini"))
