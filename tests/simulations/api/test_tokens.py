import re

import pytest
from django.urls import reverse

from simulations.api.models import MAX_TOKENS_PER_USER, Token

LIST = "/api/v1/experiments"


def call(client, secret):
    return client.get(LIST, headers={"Authorization": f"Bearer {secret}"})


def test_a_token_is_shown_once_stored_hashed_and_dead_when_revoked(owner, browser_of, client):
    browser = browser_of(owner)
    secret = re.search(r'value="(pvd_[^"]+)"', browser.post(reverse("api_tokens"), {"name": "laptop"}).text)[1]
    assert secret not in browser.get(reverse("api_tokens")).text
    assert secret not in f"{Token.objects.values().get()} {browser.session.items()}"
    assert call(client, secret).status_code == 200
    assert Token.objects.get().last_used_at

    browser.post(reverse("api_token_revoke", args=[Token.objects.get().pk]))
    assert call(client, secret).status_code == 401


@pytest.mark.parametrize("secret", ["", "pvd_unknown", "ñ"])
def test_a_wrong_token_gets_advice(db, client, secret):
    reply = call(client, secret)
    assert (reply.status_code, reply.json()["code"], reply["WWW-Authenticate"]) == (401, "unauthorized", "Bearer")


def test_neither_the_stored_hash_nor_a_session_opens_the_api(owner, browser_of, client):
    Token.issue(owner, "laptop")
    assert call(client, Token.objects.get().sha256).status_code == 401
    assert browser_of(owner).get(LIST).status_code == 401


def test_a_token_opens_no_page(queued, owner, program_of):
    assert program_of(owner).get(reverse("experiment", args=[queued.pk])).status_code == 404


def test_a_deactivated_accounts_token_stops_working(owner, program_of):
    program = program_of(owner)
    owner.is_active = False
    owner.save()
    assert program.get(LIST).status_code == 401


def test_tokens_are_limited_in_number(owner, browser_of):
    for _token in range(MAX_TOKENS_PER_USER):
        Token.issue(owner, "old")
    assert "Revoke one first" in browser_of(owner).post(reverse("api_tokens"), {"name": "one more"}).text
    assert Token.objects.count() == MAX_TOKENS_PER_USER
