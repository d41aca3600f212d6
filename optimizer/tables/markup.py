"""Tables inside JSON, XML records, HTML and Excel's XML. Some portals name the last two `.xls`."""

import json
from collections import defaultdict
from collections.abc import Iterator
from html.parser import HTMLParser
from itertools import chain, islice
from typing import Any

from optimizer.errors import InputError
from optimizer.tables.limits import check_size
from optimizer.tables.words import Cell
from optimizer.text import _

_DEEPEST_JSON = 6
_MIN_HEADLESS_ROWS = 2
_MAX_FACTS = 20
_MAX_NUMBERS_IN_A_FIELD = 6
_MIN_ROWS_OF_A_GROUP = 4  # fewer objects inside a record that has figures of its own are its details
_RECORDS_SEARCHED = 100
_WIDEST_SPAN = 1000


def parse_json(name: str, text: bytes) -> Any:
    """One document, or the list of those on successive lines."""
    check_size(name, rows=text.count(b"{") + text.count(b"["), cells=text.count(b","))
    try:
        try:
            return json.loads(text, parse_int=float)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line.rstrip(b", "), parse_int=float) for line in text.splitlines() if line.strip()]
    except (json.JSONDecodeError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise InputError(
            _("{name}, line {line}: the JSON is cut short or damaged. Download it again.", name=name, line=line)
        ) from None


def json_rows(name: str, document: Any) -> list[list[Cell]]:
    """The document's longest list of objects, under a row of their keys, or else its lists side by side."""
    facts, records = max(_record_lists(name, _objects(document), [], 0), key=lambda found: len(found[1]))
    if len(side_by_side := _lists_as_columns(name, document)) > len(records) + 1:
        return side_by_side
    if len(headless := max(_headless_rows(name, document, 0), key=len, default=[])) > max(
        len(records), _MIN_HEADLESS_ROWS
    ):
        check_size(name, len(headless), sum(map(len, headless)))
        return [*_facts(document), *([_json_cell(value) for value in row] for row in headless)]
    if records and any(isinstance(value, dict) or _is_short_list(value) for value in records[0].values()):
        records = [_flattened(record) for record in records]
    keys = list(dict.fromkeys(chain.from_iterable(records)))
    check_size(name, len(records), len(records) * len(keys), len(keys))
    columns = (_json_cells([record.get(key) for record in records]) for key in keys)
    return [*facts, list(keys), *map(list, zip(*columns, strict=True))]


def _flattened(record: dict[str, Any]) -> dict[str, Any]:
    """`{"energy": {"value": 1}}` gains the field `energy value`, and `{"zones": [5]}` gains `zones 1`."""
    inner = {key: value for key, value in record.items() if isinstance(value, dict)}
    inner |= {key: dict(enumerate(value, 1)) for key, value in record.items() if _is_short_list(value)}
    return record | {f"{key} {name}": each for key, value in inner.items() for name, each in value.items()}


def _is_short_list(value: Any) -> bool:
    """Of a number for each phase or tariff period."""
    is_short = isinstance(value, list) and 0 < len(value) <= _MAX_NUMBERS_IN_A_FIELD
    return is_short and all(isinstance(cell, float | None) for cell in value)


def _headless_rows(name: str, value: Any, depth: int) -> Iterator[list[Any]]:
    """Lists of short lists, as charts take them, and objects whose keys are times, alone or side by side."""
    if isinstance(value, list) and all(
        isinstance(row, list) and not any(isinstance(cell, dict | list) for cell in row) for row in value
    ):
        yield value
    elif _is_keyed_by_times(value):
        yield list(value.items())
    elif isinstance(value, dict | list) and depth < _DEEPEST_JSON:
        if isinstance(value, dict) and all(map(_is_keyed_by_times, value.values())):
            times = dict.fromkeys(time for series in value.values() for time in series)
            check_size(name, len(times), len(times) * len(value), len(value))
            yield [["time", *value], *([time, *(series.get(time) for series in value.values())] for time in times)]
        for child in value.values() if isinstance(value, dict) else value[:_RECORDS_SEARCHED]:
            yield from _headless_rows(name, child, depth + 1)


def _is_keyed_by_times(value: Any) -> bool:
    return isinstance(value, dict) and all(
        key[:4].isdecimal() and isinstance(cell, float | str | None) for key, cell in value.items()
    )


def _labels(record: dict[str, Any]) -> dict[str, str]:
    """The record's plain words, which hold for all that is inside it."""
    labels = ((key, words) for key, words in record.items() if isinstance(words, str) and not key[:4].isdecimal())
    return dict(islice(labels, _MAX_FACTS))


def _facts(document: Any) -> list[list[Cell]]:
    """The document's plain words, each as a line above the table."""
    labels = _labels(document) if isinstance(document, dict) else {}
    return [[f"{label}: {words}"] for label, words in labels.items()]


def _lists_as_columns(name: str, document: Any) -> list[list[Cell]]:
    """As Open-Meteo writes them: `hourly` has a list for each column, and `hourly_units` their units.

    The document's plain values become two rows above the header.
    """
    if not isinstance(document, dict):
        return []
    parts = {key: _equal_lists(part) for key, part in [("", document), *document.items()] if isinstance(part, dict)}
    key, lists = max(parts.items(), key=lambda pair: max(map(len, pair[1].values()), default=0))
    if len(lists) < 2:
        return []
    length = len(next(iter(lists.values())))
    check_size(name, length, length * len(lists), len(lists))
    units = document.get(f"{key}_units")
    units = units if isinstance(units, dict) else {}
    header: list[Cell] = [f"{each} ({units[each]})" if each in units else each for each in lists]
    facts = {label: _json_cell(value) for label, value in document.items() if isinstance(value, str | float)}
    rows = ([_json_cell(value) for value in row] for row in zip(*lists.values(), strict=True))
    return [list(facts), list(facts.values()), header, *rows]


def _equal_lists(part: dict[str, Any]) -> dict[str, list[Any]]:
    lists = {key: value for key, value in part.items() if isinstance(value, list) and value}
    lists = {key: value for key, value in lists.items() if not isinstance(value[0], dict | list)}
    longest = max(map(len, lists.values()), default=0)
    return {key: value for key, value in lists.items() if len(value) == longest}


def _objects(value: Any) -> list[dict[str, Any]]:
    parts = value if isinstance(value, list) else [value]
    if set(map(type, parts)) == {dict}:
        return parts
    items = (item for part in parts for item in (part if isinstance(part, list) else [part]))
    return [item for item in items if isinstance(item, dict)]


def _record_lists(
    name: str, records: list[dict[str, Any]], facts: list[list[Cell]], depth: int
) -> Iterator[tuple[list[list[Cell]], list[dict[str, Any]]]]:
    """The objects at each place in the document, and the lines to put above them.

    What surrounds them all becomes those lines. What surrounds only some, such as their day or their meter, becomes
    fields of their own, so that no group is dropped for another.
    """
    yield facts, records
    if depth > _DEEPEST_JSON:
        return
    first = records[:_RECORDS_SEARCHED]
    keys = dict.fromkeys(key for record in first for key, value in record.items() if isinstance(value, dict | list))
    if len(records) == 1:
        facts = [*_facts(_flattened(records[0])), *facts][:_MAX_FACTS]
        yield from ((facts, series) for series in _twin_lists(records[0]))
        if _is_a_keyed_list(records[0]):
            yield facts, [{"key": key, **record} for key, record in records[0].items()]
        for key in keys:
            yield from _record_lists(name, _objects(records[0][key]), facts, depth + 1)
        return
    has_figures = any(isinstance(value, float) for record in first for value in record.values())
    for key in islice(keys, _MAX_FACTS):
        groups = [(record, _objects(record.get(key))) for record in records]
        count = sum(len(children) for _record, children in groups)
        if not has_figures or max(len(children) for _record, children in groups) >= _MIN_ROWS_OF_A_GROUP:
            check_size(name, cells=count * len(_labels(records[0])))
            joined = [child for record, children in groups for child in _with_labels(children, _labels(record))]
            yield from _record_lists(name, joined, facts, depth + 1)


def _is_a_keyed_list(value: dict[str, Any]) -> bool:
    """Records that stand under their hours or their times, such as `"00-01": {...}`, and not in a list."""
    return len(value) >= _MIN_ROWS_OF_A_GROUP and all(
        key[:1].isdecimal() and isinstance(record, dict) and not any(isinstance(cell, list) for cell in record.values())
        for key, record in value.items()
    )


def _with_labels(records: list[dict[str, Any]], labels: dict[str, str]) -> list[dict[str, Any]]:
    labels = {f"parent {key}" if records and key in records[0] else key: words for key, words in labels.items()}
    return [record | labels for record in records]


def _twin_lists(record: dict[str, Any]) -> Iterator[list[dict[str, Any]]]:
    """Lists as long as one another with the same fields, such as `import` and `export`, as one that names each."""
    twins = defaultdict(list)
    for key, value in record.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            twins[len(value), *value[0]].append(key)
    for keys in twins.values():
        if len(keys) > 1:
            yield [row for key in keys for row in _with_labels(_objects(record[key]), {"series": key})]


def _json_cells(values: list[Any]) -> list[Cell]:
    """A column of one type, as most are, needs no look at each value."""
    types = set(map(type, values))
    if types == {float}:
        return values
    return list(map(str.strip if types == {str} else _json_cell, values))


def _json_cell(value: Any) -> Cell:
    if isinstance(value, str | bool):
        return str(value).strip()
    return value if isinstance(value, float) else ""


def markup_tables(name: str, text: bytes) -> list[list[list[Cell]]]:
    check_size(name, cells=text.count(b"<") * 4)  # a tag takes several times as long to read as a cell of text
    parser = _TableParser(name)
    try:
        parser.feed(text.decode())
    except AssertionError:  # how the parser refuses a malformed declaration
        return []
    parser.end_cell()
    return parser.tables if any(parser.tables) else [_xml_rows(name, text)]


def _xml_rows(name: str, text: bytes) -> list[list[Cell]]:
    """Like `json_rows`, for elements whose children or attributes are the fields."""
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(text.decode().strip())
    except (ElementTree.ParseError, ValueError):
        return []
    records = [
        {_without_namespace(key): words for key, words in element.attrib.items()}
        | {_without_namespace(field.tag): field.text for field in element}
        for element in max(root.iter(), key=len)
    ]
    return json_rows(name, records) if any(records) else []


def _without_namespace(tag: str) -> str:
    return tag.rpartition("}")[2]


class _TableParser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[list[list[Cell]]] = [[]]
        self._name = name
        self._row: list[Cell] = []
        self._parts: list[str] | None = None
        self._span = 1
        self._is_number = False
        self._cell_count = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        attributes = dict(attrs)
        if tag in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()
        if tag == "table":
            self.tables.append([])
        elif tag in ("tr", "row"):
            self._row = []
            self.tables[-1].append(self._row)
        elif tag in ("td", "th", "cell"):
            self._pad(_count(attributes.get("ss:index")) - 1 - len(self._row))
            self._parts = []
            self._span = _count(attributes.get("colspan"))
            self._is_number = False
        elif tag == "data":
            self._is_number = attributes.get("ss:type") == "Number"
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("table", "tr", "row", "td", "th", "cell"):
            self.end_cell()

    def handle_data(self, data: str) -> None:
        if self._parts is not None:
            self._parts.append(data)

    def end_cell(self) -> None:
        if self._parts is not None:
            words = " ".join("".join(self._parts).split())
            self._row.append(float(words) if self._is_number and words.replace(".", "", 1).isdecimal() else words)
            self._pad(self._span - 1)
            self._parts = None

    def _pad(self, count: int) -> None:
        if count > 0:
            self._cell_count += count
            check_size(self._name, cells=self._cell_count)
            self._row.extend([""] * count)


def _count(attribute: str | None) -> int:
    return min(int(attribute[:9]), _WIDEST_SPAN) if attribute and attribute.isdecimal() else 1
