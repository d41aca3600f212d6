import gzip

import pytest

from pvdesign.middleware import client_address

pytestmark = pytest.mark.django_db


def test_probes_are_answered_over_plain_http_by_any_name(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/healthz", headers={"Host": "10.0.0.7"}).json() == {"ok": True}
    assert client.get("/readyz", headers={"Host": "10.0.0.7"}).json() == {"ok": True, "database": True, "queue": True}
    assert client.get("/").status_code == 301


@pytest.mark.parametrize(
    ("proxies", "expected"), [(0, "127.0.0.1"), (1, "192.0.2.2"), (2, "192.0.2.1"), (3, "127.0.0.1")]
)
def test_only_the_addresses_that_our_proxies_added_are_believed(rf, settings, proxies, expected):
    settings.PROXY_COUNT = proxies
    request = rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.2"})
    assert client_address(lambda seen: seen.META["REMOTE_ADDR"])(request) == expected


@pytest.mark.parametrize(("path", "content_type"), [("/", "text/html"), ("/api/v1/uploads", "application/json")])
def test_an_oversized_request_is_refused_unread_in_the_visitors_language(client, path, content_type):
    reply = client.post(path, CONTENT_LENGTH=str(10**10), headers={"Accept-Language": "es"})
    assert (reply.status_code, reply["Content-Type"].split(";")[0]) == (413, content_type)
    assert "de 100 MB" in reply.text


def test_static_files_are_compressed_and_revalidated_with_no_build_step(client):
    reply = client.get("/static/admin/css/base.css", headers={"Accept-Encoding": "gzip"})
    assert b"DJANGO Admin styles" in gzip.decompress(reply.getvalue())
    assert client.get("/static/admin/css/base.css", headers={"If-None-Match": reply["ETag"]}).status_code == 304


def test_pages_may_load_nothing_inline_and_nothing_from_another_host(client):
    policy = client.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert not [word for word in ("unsafe", "http", "*") if word in policy]
