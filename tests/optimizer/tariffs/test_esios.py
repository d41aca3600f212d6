import json
import logging
import time
import traceback
from datetime import date

import pandas as pd
import pytest

from optimizer.http import ServiceError
from optimizer.tariffs.download import download, plan_requests
from optimizer.tariffs.esios import Esios
from optimizer.tariffs.replies import UnreadableReply, parse_reply
from optimizer.tariffs.store import FolderStore
from tests import esios as made_up
from tests.mock_service import Reply

TOKEN = "0123secret4567"
DAY = date(2025, 5, 14)


@pytest.mark.parametrize(("day", "hours"), [("2021-10-30", 24), ("2021-10-31", 25)])
def test_the_recorded_archive_and_indicator_agree_hour_by_hour(recorded, mock_service, day, hours):
    """On the 25-hour day, the indicator's `datetime_utc` is the same for two different hours."""
    mock_service.reply(recorded(f"archive70_{day}.json")).reply(recorded(f"indicator_1001_{day}.json"))
    archive, indicator = (Esios(token=token).prices("pvpc", *[date.fromisoformat(day)] * 2) for token in ("", TOKEN))
    for series in ("pvpc", "pvpc_ceuta_melilla"):
        assert len(archive[series]) == hours
        pd.testing.assert_series_equal(archive[series], indicator[series])


@pytest.mark.parametrize(("day", "hours"), [("2022-03-27", 23), ("2025-03-30", 23), ("2025-10-26", 25)])
def test_recorded_days_of_clock_change_run_from_midnight_to_midnight(recorded, day, hours):
    starts = parse_reply(recorded(f"archive70_{day}.json"))["pvpc"].index.tz_convert("Europe/Madrid")
    assert (len(starts), starts[0].hour, starts[-1].hour, set(starts.strftime("%F"))) == (hours, 0, 23, {day})


def test_recorded_negative_surplus_prices_stay_negative(recorded):
    surplus = parse_reply(recorded("indicator_1739_2024-03-09.json"))["surplus"]
    assert surplus["2024-03-08 23:00Z"] == pytest.approx(-0.00145)


def test_the_recorded_empty_reply_holds_no_prices(recorded):
    assert parse_reply(recorded("archive70_empty.json")) == {}


def test_quarter_hours_are_averaged_and_blanks_are_left_out():
    quarters = pd.date_range("2025-10-01", periods=8, freq="15min", tz="UTC")
    values = zip(quarters, [10, 20, -30, 40, None, None, None, None], [3] * 8, strict=True)
    assert parse_reply(made_up.indicator_reply(1739, values))["surplus"].to_dict() == {quarters[0]: pytest.approx(0.01)}


def test_an_archive_day_that_lacks_a_row_is_not_laid_on_the_wrong_hours():
    reply = json.loads(made_up.archive_reply(DAY))
    del reply["PVPC"][5]
    with pytest.raises(UnreadableReply):
        parse_reply(json.dumps(reply).encode())


def test_the_request_names_the_whole_days_in_utc_and_never_asks_for_sums(mock_service):
    mock_service.answer = made_up.answer
    assert len(Esios(token=TOKEN).prices("surplus", date(2025, 10, 1), date(2025, 10, 31))["surplus"]) == 745
    [request] = mock_service.requests
    assert (request.path, request.headers["x-api-key"]) == ("/indicators/1739", TOKEN)
    assert request.query == {"start_date": "2025-09-30T22:00:00Z", "end_date": "2025-10-31T22:59:59Z"}


@pytest.mark.parametrize(
    "body", [made_up.NO_VALUES, made_up.indicator_reply(1001, []), made_up.archive_reply(date(2025, 5, 13))]
)
def test_an_empty_reply_or_one_for_another_day_gives_no_prices(mock_service, body):
    mock_service.reply(body)
    assert Esios().prices("pvpc", DAY, DAY) == {}


@pytest.mark.parametrize(
    ("reply", "words", "requests"),
    [
        (Reply(f"HTTP Token: Access denied. {TOKEN}".encode(), 401), "did not accept the token", 1),
        (Reply(b'{"message": "Forbidden"}', 403), "did not accept the token", 1),
        (Reply(b"<html>Incapsula incident</html>", 403), "firewall", 1),
        (Reply(status=429), "busy or down", 3),
        (Reply(status=429, headers={"Retry-After": 3600}), "busy or down", 1),
        (Reply(status=500), "HTTP 500", 3),
        (Reply(status=504), "HTTP 504", 3),
        (Reply(b""), "could not be read", 3),
        (Reply(b"<html>Maintenance</html>"), "could not be read", 1),
        (Reply(b'{"indicator": {"id": 1001, "values": [{"val'), "could not be read", 1),
        (Reply(b'{"indicator": {"id": 600, "values": []}}'), "could not be read", 1),
        (Reply(b"[]"), "could not be read", 1),
    ],
)
def test_a_failure_is_explained_and_never_shows_the_token(mock_service, caplog, reply, words, requests):
    caplog.set_level(logging.DEBUG)
    mock_service.answer = lambda request: reply
    esios = Esios(token=TOKEN)
    with pytest.raises(ServiceError, match=words) as failure:
        esios.prices("pvpc", DAY, DAY)
    assert len(mock_service.requests) == requests
    shown = [*traceback.format_exception(failure.value), str(vars(failure.value)), repr(esios), caplog.text]
    assert TOKEN not in "".join(shown)


def test_a_silent_service_times_out(mock_service):
    mock_service.reply(delay_s=30)
    with pytest.raises(ServiceError, match="in time"):
        Esios(budget_s=0.1).prices("pvpc", DAY, DAY)


def test_a_passing_failure_is_tried_again(mock_service):
    mock_service.reply(status=503).reply(made_up.archive_reply(DAY))
    assert len(Esios().prices("pvpc", DAY, DAY)["pvpc"]) == 24


def test_requests_keep_their_distance(mock_service, monkeypatch):
    monkeypatch.setattr("optimizer.tariffs.esios.PAUSE_S", 0.1)
    arrivals, esios = [], Esios()
    mock_service.answer = lambda request: arrivals.append(time.monotonic()) or made_up.answer(request)
    for _request in range(2):
        esios.prices("pvpc", DAY, DAY)
    assert arrivals[1] - arrivals[0] >= 0.1


def fill(esios, first_day, last_day):
    store = FolderStore()
    return list(download(store, esios, plan_requests(store, esios, ["pvpc", "surplus"], first_day, last_day)))


def test_a_download_that_stopped_resumes_with_the_days_that_are_left(mock_service):
    for day in (5, 4):
        mock_service.reply(made_up.archive_reply(date(2025, 5, day)))
    mock_service.reply(status=403)
    with pytest.raises(ServiceError):
        fill(Esios(), date(2025, 5, 1), date(2025, 5, 5))
    mock_service.answer = made_up.answer
    assert [request.first_day.day for request, _ in fill(Esios(), date(2025, 5, 1), date(2025, 5, 5))] == [3, 2, 1]
    assert fill(Esios(), date(2025, 5, 1), date(2025, 5, 5)) == []
    assert len(FolderStore().read("pvpc")) == 120


def test_a_service_that_has_nothing_is_not_asked_for_every_day(mock_service):
    mock_service.reply(made_up.NO_VALUES)
    with pytest.raises(ServiceError, match="no prices 10 times"):
        fill(Esios(), date(2025, 1, 1), date(2025, 12, 31))
    assert len(mock_service.requests) == 10


def test_nothing_is_asked_for_before_the_tariff_existed_or_after_today(mock_service):
    assert fill(Esios(), date(2019, 1, 1), date(2021, 5, 31)) == fill(Esios(), date(2099, 1, 1), date(2099, 2, 1)) == []


def test_a_damaged_cache_is_downloaded_again(mock_service):
    mock_service.answer = made_up.answer
    fill(Esios(), DAY, DAY)
    (FolderStore().folder / "pvpc.csv").write_bytes(b"start,eur_kwh\n2025-\x00")
    assert [hours for _request, hours in fill(Esios(), DAY, DAY)] == [24]
