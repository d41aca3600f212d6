"""Request handling that belongs to no one page."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation

from optimizer.text import language

Handler = Callable[[HttpRequest], HttpResponseBase]


def client_address(get_response: Handler) -> Handler:
    """Behind proxies, make `REMOTE_ADDR` the client's, so that quotas and lockouts tell visitors apart."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        hops = request.headers.get("X-Forwarded-For", "").replace(",", " ").split()
        if 0 < settings.PROXY_COUNT <= len(hops):  # entries further left are the client's own word
            request.META["REMOTE_ADDR"] = hops[-settings.PROXY_COUNT]
        return get_response(request)

    return middleware


def engine_language(get_response: Handler) -> Handler:
    """Render the engine's sentences in the language that Django chose for the request."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        with language(translation.get_language()):
            return get_response(request)

    return middleware
