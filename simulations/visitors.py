"""Who is asking: an account or a browser, and the address that quotas count by."""

import hashlib
import ipaddress
import secrets
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Q
from django.http import HttpRequest
from django.utils.crypto import salted_hmac

_SESSION_ENTRY = "browser_secret"


@dataclass(frozen=True)
class Visitor:
    """Both keys are hashes, so the rows that carry them reveal neither a session nor an address."""

    user: User | None = None
    browser_key: str = ""
    address_key: str = ""

    @property
    def owned(self) -> Q:
        """Selects this visitor's own experiments or uploads."""
        if self.user:
            return Q(owner=self.user)
        return Q(owner=None, browser_key=self.browser_key) if self.browser_key else Q(pk__in=[])

    @property
    def ownership(self) -> dict[str, Any]:
        """The fields that make a new row this visitor's."""
        browser_key = "" if self.user else self.browser_key
        return {"owner": self.user, "browser_key": browser_key, "address_key": self.address_key}


def visitor_of(request: HttpRequest, *, remember: bool = False) -> Visitor:
    """Pass `remember` before storing something: it gives a new browser its key, and renews an old one's cookie."""
    user = request.user if isinstance(request.user, User) else None
    if remember and not user:
        request.session[_SESSION_ENTRY] = request.session.get(_SESSION_ENTRY) or secrets.token_urlsafe(32)
    secret = request.session.get(_SESSION_ENTRY)
    browser_key = hashlib.sha256(secret.encode()).hexdigest() if secret else ""
    return Visitor(user, browser_key, address_key(request.META.get("REMOTE_ADDR", "")))


def address_key(address: str) -> str:
    """A keyed hash of an address. One IPv6 customer holds a whole /64, so that counts as one address."""
    try:
        parsed = ipaddress.ip_address(address)
    except ValueError:
        pass
    else:
        if isinstance(parsed, ipaddress.IPv6Address):
            address = str(parsed.ipv4_mapped or int(parsed) >> 64)
    return salted_hmac("pvdesign.address", address, algorithm="sha256").hexdigest()
