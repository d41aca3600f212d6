"""Small files of structured text, in any usual encoding: plain, YAML or XML."""

import re
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import yaml
from defusedxml import ElementTree

from optimizer.arrays import Floats
from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.tables.archives import is_archive, unpack
from optimizer.tables.encoding import NotATable, to_utf8
from optimizer.tables.limits import Allowance
from optimizer.text import _

MALFORMED = (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError, StopIteration)
"""What walking a document raises when it has another shape than its format's."""
_MAX_YAML_MEGABYTES = 5
_MAX_YAML_DEPTH = 30
_MAX_YAML_VALUES = 400_000
_SNIFFED_BYTES = 200_000
_XML_DECLARATION = re.compile(r"<\?xml[^>]*>")
_XML_PREFIX = re.compile(r"(</?)\w{1,20}:")
_SafeLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Include:
    """windIO's `!include`, which names another file."""

    path: str


class _Loader(_SafeLoader):
    pass


_Loader.add_constructor("!include", lambda _loader, node: Include(str(node.value)))


def text_of(file: InputFile, max_megabytes: int) -> str:
    if len(file.data) > max_megabytes * 1e6:
        raise InputError(_("{name} is larger than {limit} MB. Simplify it.", name=file.name, limit=max_megabytes))
    try:
        return to_utf8(file).decode(errors="replace")
    except NotATable:
        raise InputError(_("{name} is not a text file. Check that it is the right one.", name=file.name)) from None


def lone_member(file: InputFile) -> InputFile:
    """What an archive holds, if that is one file. Otherwise the file itself."""
    members = unpack(file, Allowance()) if is_archive(file.data) else []
    return members[0] if len(members) == 1 else file


def opening_of(file: InputFile) -> str:
    """The start of a text file, to tell its format by. It is empty for a workbook, an archive or other binary file."""
    if file.data.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b")):
        return ""
    try:
        return to_utf8(InputFile(file.name, file.data[:_SNIFFED_BYTES])).decode(errors="replace")
    except NotATable:
        return ""


def has_yaml_key(opening: str, *keys: str) -> bool:
    """Whether one of these keys opens a block or includes a file, as a label in a table's preamble does not."""
    value = r"(?:[{&]|\[[a-z{]|!include |(?:#.*)?\n[ \t\n#-])"
    return bool(re.search(rf"(?m)^[ -]{{0,20}}(?:{'|'.join(keys)}): *{value}", opening))


def read_yaml(file: InputFile) -> Any:
    text = text_of(file, _MAX_YAML_MEGABYTES)
    try:
        if text.lstrip().startswith("{"):
            text = text.replace("\t", " ")  # JSON is YAML, but for its tabs
        _check_yaml_size(text, file.name)
        return yaml.load(text, _Loader)
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        line = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else 1
        problem = _("{name}, line {line}: this is not valid YAML. Correct it.", name=file.name, line=line)
        raise InputError(problem) from None


def _check_yaml_size(text: str, name: str) -> None:
    """Deep nesting, and aliases of aliases, would take time without bound."""
    values = 0
    open_collections: list[tuple[str, int]] = []
    values_by_anchor: dict[str, int] = {}
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor or "", values))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, values_before = open_collections.pop()
            values_by_anchor[anchor] = values - values_before
        elif isinstance(event, yaml.AliasEvent):
            is_recursive = any(anchor == event.anchor for anchor, _values_before in open_collections)
            values += _MAX_YAML_VALUES if is_recursive else values_by_anchor.get(event.anchor or "", 0)
        values += 1
        if values > _MAX_YAML_VALUES or len(open_collections) > _MAX_YAML_DEPTH:
            raise InputError(_("{name} is too long or too deeply nested to be read. Simplify it.", name=name))


def read_xml(file: InputFile, max_megabytes: int) -> Element:
    """The root, with namespaces taken off every tag. Map programs often use a prefix without declaring it."""
    text = _XML_DECLARATION.sub("", text_of(file, max_megabytes), count=1)
    text = _XML_PREFIX.sub(r"\1", text).replace("xsi:schemaLocation", "schemaLocation")
    try:
        root: Element = ElementTree.fromstring(text)
    except (ParseError, ValueError) as error:
        line = getattr(error, "position", (1,))[0]
        problem = _("{name}, line {line}: the XML is cut short or damaged. Export it again.", name=file.name, line=line)
        raise InputError(problem) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def numbers_within(values: Any, low: float, high: float, max_count: int) -> Floats:
    """A list of numbers or of their texts. Anything else raises one of `MALFORMED`."""
    numbers = np.array([float(value) for value in values])
    if not (0 < len(numbers) <= max_count and ((low <= numbers) & (numbers <= high)).all()):
        raise ValueError
    return numbers
