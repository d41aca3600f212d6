"""NOAA's Integrated Surface Database, which has the world's airports: as lines of fixed width, or as its CSV."""

import re

from optimizer.files import InputFile
from optimizer.tables.encoding import to_utf8

_FIXED_WIDTH = re.compile(rb"(?m)^\d{4}\w{6}\d{5}(\d{8})(\d{4})\w[-+]\d{5}[-+]\d{6}.{19}(\d{3})(\w)\w(\d{4})(\w)")
_CSV_HEADER = re.compile(r'"?STATION"?,.*"?DATE"?,.*\bWND\b')
_CSV_ROW = re.compile(rb'(?m)^[^\n]{0,200}?(\d{4}-\d\d-\d\d)T(\d\d:\d\d)[^\n]{0,300}?"(\d{3}),(\w),\w,(\d{4}),(\w)"')
_HEADINGS = b"time (UTC),wind direction (deg),wind speed at 10 m (0.1 m/s)"
_ERRONEOUS = (b"3", b"7")  # quality codes


def is_surface_database(opening: str) -> bool:
    return bool(_FIXED_WIDTH.match(opening[:200].encode()) or _CSV_HEADER.match(opening[:2000]))


def wind_table(file: InputFile) -> InputFile:
    """The winds as a plain table. The codes for a missing one, 999 and 9999, are impossible values there too."""
    text = to_utf8(file)
    reports = (_FIXED_WIDTH if _FIXED_WIDTH.match(text) else _CSV_ROW).findall(text)
    rows = (
        b"%s %s,%s,%s" % (day, clock, direction, b"" if {of_direction, of_speed} & set(_ERRONEOUS) else speed)
        for day, clock, direction, of_direction, speed, of_speed in reports
    )
    return InputFile(file.name, b"\n".join([_HEADINGS, *rows]))
