"""The result as first shown on a phone: how long it is, what it folds, and that everyone can read it."""

import re

import pytest
from playwright.sync_api import expect

from tests.api_client import ApiClient, issue_sessions, issue_tokens
from tests.optimizer.studies.rooftop.summary.homes import STUDIES
from tests.simulations.samples import METER, METER_NAME

MAX_WORDS = 600
MAX_HEIGHT_PX = 4 * 800
_WITH_A_SPIKE = METER.replace(b"10/04/2024;5;0,394", b"10/04/2024;5;90,394")
PAGES = {name: study for name, study in STUDIES.items() if name not in ("two faces", "good quote")}
PAGES["awkward"] = STUDIES["awkward"] | {"consumption": {"files": [METER_NAME], "annual_kwh": 14000}}


@pytest.fixture(scope="module")
def owner(live_service):
    """The cookie of an account that has run every study, and the address of each result."""
    (token,) = issue_tokens(live_service.env)
    api = ApiClient(live_service.url, token)
    meter = api.upload(METER_NAME, _WITH_A_SPIKE)
    ids = {name: api.submit(study, [meter] if name == "awkward" else []) for name, study in PAGES.items()}
    for each in ids.values():
        assert api.ended(each, seconds=600)["state"] == "done", api.get(each)
    cookie = {"name": "sessionid", "value": issue_sessions(live_service.env)[-1], "url": live_service.url}
    return cookie, {name: f"/experiments/{each}/" for name, each in ids.items()}


@pytest.fixture
def reader(visit, owner):
    cookie, addresses = owner

    def open_result(name, code, screen="phone", anchor=""):
        person = visit(screen, code)
        person.context.add_cookies([cookie])
        person.page.goto(addresses[name] + anchor)
        person.page.evaluate("document.fonts.ready")
        return person

    return open_result


@pytest.mark.parametrize("code", ["en", "es"])
@pytest.mark.parametrize("name", PAGES)
def test_a_result_opens_within_600_words_and_four_phone_screens(reader, name, code):
    person = reader(name, code)
    page = person.page
    shown = page.inner_text("body")
    assert len(shown.split()) <= MAX_WORDS
    assert page.evaluate("document.documentElement.scrollHeight") <= MAX_HEIGHT_PX
    assert not re.search(r"(?i)\b(kWp|NPV|azimuth|acimut|modules|módulos|experiment\w*)\b", shown)
    order = page.eval_on_selector_all("main > section", "sections => sections.map((each) => each.id)")
    assert [key for key in order if key not in ("choices", "flats", "plan", "kit")] == [
        "gain",
        "data",
        "money",
        "what-if",
        "next",
    ]
    person.inspect(accessibility=False)


@pytest.mark.parametrize(
    ("name", "code", "screen"), [("awkward", "es", "phone"), ("own flat", "en", "phone"), ("existing", "en", "desktop")]
)
def test_a_result_breaks_no_rule_of_accessibility_folded_or_unfolded(reader, name, code, screen):
    person = reader(name, code, screen)
    person.inspect()
    person.unfold()
    person.inspect()


def test_each_guess_links_to_the_step_that_settles_it(reader):
    page = reader("all guessed", "en").page
    with page.expect_navigation():
        page.get_by_role("link", name="Tell us: Electricity price").click()
    expect(page.locator("main")).to_contain_text("€/kWh")
    assert not page.locator(".headline").count()


def test_a_link_into_a_fold_opens_it(reader):
    person = reader("awkward", "en", anchor="#search")
    page = person.page
    expect(page.locator("#search svg:visible")).to_be_in_viewport()
    expect(page.locator("#battery")).to_be_hidden()

    expect(page.locator("#alerts")).to_contain_text("grid permit")
    expect(page.locator("#alerts")).to_contain_text("but you gave 14,000")
    expect(page.locator("#report-assumptions")).to_contain_text("far above the rest")
    for _again in range(2):
        person.press("All warnings", "link")
        expect(page.get_by_text("RD 244/2019, article 7.1.b")).to_be_visible()
        page.click("#report-assumptions > summary")
        expect(page.locator(".assumptions")).to_be_hidden()
