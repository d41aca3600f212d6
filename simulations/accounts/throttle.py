"""Hourly limits on costly or sensitive actions other than signing in, which django-axes guards.

The counts are in the database, so they hold across processes and machines.
"""

from dataclasses import dataclass
from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from simulations.accounts.models import ThrottledAttempt
from simulations.pages.errors import error_page

WINDOW = timedelta(hours=1)


@dataclass(frozen=True)
class Throttle:
    action: str
    per_hour: int

    def allows(self, who: object) -> bool:
        """Count one more attempt, unless it is over the limit."""
        ThrottledAttempt.objects.filter(made_at__lt=timezone.now() - WINDOW).delete()
        key = salted_hmac(f"pvdesign.throttle.{self.action}", str(who), algorithm="sha256").hexdigest()
        attempt = ThrottledAttempt.objects.create(key=key)  # before counting, so simultaneous attempts see each other
        if ThrottledAttempt.objects.filter(key=key).count() <= self.per_hour:
            return True
        attempt.delete()
        return False


SIGN_UPS_PER_ADDRESS = Throttle("sign-up", 30)
RESETS_PER_ADDRESS = Throttle("reset", 10)
RESET_MAILS_PER_RECIPIENT = Throttle("reset-mail", 3)
PASSWORD_CHECKS_PER_USER = Throttle("password-check", 10)
EXPORTS_PER_VISITOR = Throttle("export", 10)
WHAT_IFS_PER_ADDRESS = Throttle("what-if", 600)


def too_many_attempts(request: HttpRequest) -> HttpResponse:
    response = error_page(request, 429, _("Too many attempts"), _("Wait an hour, then try again."))
    response["Retry-After"] = int(WINDOW.total_seconds())
    return response
