"""Lengths of time."""

HOUR_S = 3600
DAY_S = 86400
YEAR_HOURS = 8760
