"""A cheap night typed on the form, through to the battery's set-up, a what-if and the PDF."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.test_journeys import METER_FILE
from tests.browser.visit import BOTH_SCREENS

pytestmark = pytest.mark.thorough


@pytest.mark.parametrize(("screen", "code"), BOTH_SCREENS)
def test_time_bands_lead_to_a_planned_battery(visit, screen, code):
    person = visit(screen, code)
    page = person.page
    page.goto("/")
    person.follow("Full form for a home", "link")
    page.get_by_label(person.says("Town or coordinates")).fill("malaga")
    page.get_by_role("button", name="Málaga, ").first.click()
    page.set_input_files("#id_consumption-files", METER_FILE)
    expect(page.locator(".preview svg:visible")).to_have_count(2)
    person.press("Add a roof face")
    person.press("south-east")
    page.select_option("#id_tariff-kind", "bands")
    page.get_by_label(person.says("Energy price outside the bands")).fill("0,25")
    page.select_option("#id_tariff-bands-0-from_hour", label="01:00")
    page.select_option("#id_tariff-bands-0-to_hour", label="07:00")
    price = page.get_by_label(person.says("Price in these hours"))
    expect(price).to_have_attribute("inputmode", "decimal")
    price.fill("0,03")
    person.press("Add a time band")  # and leave it blank
    expect(price).to_have_count(2)
    person.unfold()
    page.fill("#id_costs-battery_eur_kwh", "300")
    page.fill("#id_battery-reserve_share", "20")
    person.inspect(accessibility=screen == "phone")
    person.follow("Calculate now")

    assert re.search(r"kWh", person.result())
    expect(page.locator("#battery-set-up")).to_contain_text(re.compile("01:00 (a|to) 07:00"))
    expect(page.locator("#backup")).to_contain_text(person.says("At worst"))
    person.inspect(accessibility=False)
    page.locator("[data-slides=id_battery_kwh]").fill("1.5")
    expect(page.locator("#what-if-answer .alert")).to_contain_text(re.compile("1[.,]5 kWh"))
    with page.expect_download() as download:
        person.press("Download the PDF", "link")
    assert download.value.path().read_bytes().startswith(b"%PDF")
