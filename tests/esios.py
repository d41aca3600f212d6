"""A made-up ESIOS that answers in the shape of the real one, for any dates."""

import json
from datetime import date, timedelta

import pandas as pd

from tests.mock_service import Reply

NO_VALUES = b'{"message": "No values for specified archive"}'


def made_up_eur_mwh(start, indicator=1001):
    """Different for each hour of a month, so that a price on the wrong hour shows."""
    local = start.tz_convert("Europe/Madrid")
    return local.day + local.hour / 100 + (120 if indicator == 1001 else -3)


def indicator_reply(indicator, values):
    """`values` are (UTC start, EUR/MWh, region)."""
    entries = [{"value": value, "datetime": start.isoformat(), "geo_id": geo} for start, value, geo in values]
    return json.dumps({"indicator": {"id": indicator, "values": entries}}).encode()


def archive_reply(day):
    hours = pd.date_range(day, day + timedelta(1), freq="h", tz="Europe/Madrid", inclusive="left")
    prices = [f"{made_up_eur_mwh(start):.2f}".replace(".", ",") for start in hours]
    return json.dumps({"PVPC": [{"Dia": f"{day:%d/%m/%Y}", "PCB": price, "CYM": price} for price in prices]}).encode()


def answer(request):
    if request.path == "/archives/70/download_json":
        return Reply(archive_reply(date.fromisoformat(request.query["date"])))
    indicator = int(request.path.removeprefix("/indicators/"))
    hours = pd.date_range(request.query["start_date"], request.query["end_date"], freq="h")
    regions = (8741, 8744) if indicator == 1001 else (3,)
    values = [(start, made_up_eur_mwh(start, indicator), geo) for start in hours for geo in regions]
    return Reply(indicator_reply(indicator, values))
