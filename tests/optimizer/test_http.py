import traceback

import pytest

from optimizer.http import Client, ServiceError
from tests.mock_service import MockService

SECRET = "s3cret-token"
CLIENT = Client("Service", headers={"x-api-key": SECRET}, first_pause_s=0.001)


def failure(client, url, **options):
    with pytest.raises(ServiceError) as caught:
        client.get(url, **options)
    assert SECRET not in "".join(traceback.format_exception(caught.value)) + repr(client)
    return caught.value


@pytest.mark.parametrize("status", [429, 500, 503, 529, 200])
def test_a_busy_service_or_an_empty_reply_is_tried_again(mock_service, status):
    mock_service.reply(status=status).reply(b"data")
    assert CLIENT.get(mock_service.url, {"lat": 1.5}) == b"data"
    assert [request.query for request in mock_service.requests] == [{"lat": "1.5"}] * 2


@pytest.mark.parametrize(("status", "calls"), [(400, 1), (401, 1), (403, 1), (503, 3)])
def test_attempts_are_bounded_and_a_refusal_is_final(mock_service, status, calls):
    mock_service.reply(SECRET.encode(), status)
    assert failure(CLIENT, mock_service.url).status == status
    assert len(mock_service.requests) == calls


def test_an_invalid_body_is_never_returned(mock_service):
    mock_service.reply(b"<html>")
    assert "could not be read" in failure(CLIENT, mock_service.url, is_valid=lambda body: body[:1] == b"{").text


def test_retry_after_is_obeyed(mock_service, monkeypatch):
    pauses = []
    monkeypatch.setattr("optimizer.http.time.sleep", pauses.append)
    mock_service.reply(status=429, headers={"Retry-After": "2"}).reply(b"data")
    CLIENT.get(mock_service.url)
    assert pauses == [2]


@pytest.mark.parametrize("wait", ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_wait_past_the_budget_ends_the_call(mock_service, wait):
    mock_service.reply(status=429, headers={"Retry-After": wait}).reply(b"data")
    assert failure(CLIENT, mock_service.url).status == 429


def test_a_silent_service_costs_only_the_budget(mock_service):
    mock_service.reply(b"late", delay_s=60)
    assert "in time" in failure(Client("Service", budget_s=0.2), mock_service.url).text


def test_a_reply_cut_short_is_not_taken_for_whole(mock_service):
    mock_service.reply(b"half", headers={"Content-Length": 8})
    assert failure(CLIENT, mock_service.url).status is None


def test_size_is_capped(mock_service):
    mock_service.reply(b"x" * 2000)
    assert "too large" in failure(Client("Service", max_bytes=1000), mock_service.url).text


def test_a_malformed_secret_is_not_quoted(mock_service):
    failure(Client("Service", headers={"x-api-key": f"{SECRET}\n"}, attempts=1), mock_service.url)


def test_secrets_follow_a_redirect_only_within_the_service(mock_service):
    elsewhere = MockService().reply(b"data")
    mock_service.reply(status=302, headers={"Location": "/moved"})
    mock_service.reply(status=302, headers={"Location": elsewhere.url})
    assert CLIENT.get(mock_service.url) == b"data"
    elsewhere.close()
    assert [request.headers["x-api-key"] for request in mock_service.requests] == [SECRET] * 2
    assert "x-api-key" not in elsewhere.requests[0].headers


def test_offline_makes_no_call(mock_service, monkeypatch):
    monkeypatch.setenv("PVDESIGN_OFFLINE", "1")
    assert "PVDESIGN_OFFLINE" in failure(CLIENT, mock_service.url).text
    assert not mock_service.requests
