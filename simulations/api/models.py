import hashlib
import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone

TOKEN_PREFIX = "pvd_"
MAX_TOKENS_PER_USER = 20
_USE_RECORDED_EVERY = timedelta(minutes=10)  # polling must not write on every request


def _digest(secret: str) -> str:
    """A fast hash is enough: the secret is 256 random bits, not a password."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Token(models.Model):
    """A key to the API. Only its hash is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    last_characters = models.CharField(max_length=4)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return str(self.pk)

    @classmethod
    def issue(cls, user: User, name: str) -> str:
        """Make a token and return its secret, which cannot be recovered later."""
        secret = TOKEN_PREFIX + secrets.token_urlsafe(32)
        cls.objects.create(user=user, name=name, sha256=_digest(secret), last_characters=secret[-4:])
        return secret

    @classmethod
    def user_for(cls, secret: str) -> User | None:
        token = cls.objects.select_related("user__installer").filter(sha256=_digest(secret)).first()
        if not token or not token.user.is_active:
            return None
        if not token.last_used_at or timezone.now() - token.last_used_at > _USE_RECORDED_EVERY:
            cls.objects.filter(pk=token.pk).update(last_used_at=timezone.now())
        return token.user
