"""Accounts, an installer's review and the API's reference, in Chromium against a real server."""

import uuid

import pytest
from playwright.sync_api import expect

from tests.simulations.samples import HOSTILE, PASSWORD

MAKE_INSTALLER = """
from django.contrib.auth.models import User
from simulations.accounts.models import Installer
Installer.objects.create(user=User.objects.get(username={email!r}), business_name={business_name!r})
"""


def sign_up(person):
    email = f"{uuid.uuid4().hex[:8]}@example.org"
    person.page.goto("/accounts/login/")
    person.follow("Create an account", "link")
    person.page.get_by_label(person.says("E-mail address")).fill(email)
    for field in person.page.locator("[type=password]").all():
        field.fill(PASSWORD)
    person.inspect()
    person.follow("Create my account")
    return email


@pytest.mark.parametrize(("screen", "code"), [("phone", "es"), ("desktop", "en")])
def test_an_installer_reviews_a_shared_experiment_and_hands_back_a_proposal(visit, live_service, screen, code):
    home, office = visit(screen, code), visit(screen, code)
    business_name = f"Example Solar {screen}"
    live_service.manage("shell", "-c", MAKE_INSTALLER.format(email=sign_up(office), business_name=business_name))

    home.page.goto("/experiments/")
    home.follow("Try an example")
    answer, experiment_url = home.result(), home.page.url
    home.page.get_by_label(home.says("Installer"), exact=True).select_option(label=business_name)
    home.page.get_by_label(home.says("Your name")).fill("Familia García")
    home.follow("Share with this installer")

    office.page.goto("/desk/")
    office.page.get_by_label(office.says("Name or client")).fill("garcia")
    office.page.get_by_label(office.says("Arrange")).select_option("client")
    office.follow("Find")
    expect(office.page.locator("main h2")).to_have_text("Familia García")
    office.inspect()
    office.page.locator(".list-group a").click()
    assert office.result() == answer
    office.page.get_by_label(office.says("Comment"), exact=True).fill(HOSTILE)
    office.follow("Add the comment")
    office.follow("Mark as reviewed")
    office.inspect()
    office.follow("Copy into a proposal")
    assert office.result() == answer
    office.follow("Create a link")

    sign_up(home)
    home.page.goto(experiment_url)
    expect(home.page.locator("#sharing")).to_contain_text("<script>alert(1)</script>")
    expect(home.page.locator("#sharing .badge-success")).to_be_visible()
    home.inspect()
    home.page.goto(office.page.get_by_label(office.says("Read-only link")).input_value())
    assert home.result() == answer
    expect(home.page.locator("main")).to_contain_text(business_name)
    home.inspect()


def test_the_api_reference_works_under_the_content_security_policy(visit):
    person = visit("desktop", "en")
    page = person.page
    sign_up(person)
    person.press("Account", "link")
    person.press("API tokens", "link")
    page.get_by_label("What it is for").fill("reference")
    person.follow("Make a token")
    token = page.input_value("#new-token")
    person.inspect()

    person.press("Read the API reference", "link")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(token)
    page.locator(".auth-container .authorize").click()
    page.locator(".auth-container .btn-done").click()
    page.get_by_text("Create Experiment", exact=True).click()
    person.press("Try it out")
    person.press("Execute")
    expect(page.locator(".live-responses-table")).to_contain_text('"queued"')
