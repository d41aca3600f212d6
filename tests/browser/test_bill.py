"""Dropping in a bill, on a real server."""

import pytest
from playwright.sync_api import expect

from tests.browser.visit import BOTH_SCREENS
from tests.simulations.bills.made_up import SUPPLY_DIGITS, bill_link, bill_photo


def choose(page, content):
    with page.expect_navigation():
        page.set_input_files(
            "#bill_file", {"name": f"ES{SUPPLY_DIGITS}AB.jpg", "mimeType": "image/jpeg", "buffer": content}
        )


@pytest.mark.parametrize(("screen", "code"), BOTH_SCREENS)
def test_a_bad_photo_then_a_good_one_then_a_link(visit, live_service, screen, code):
    person = visit(screen, code)
    page = person.page
    page.goto("/ask/new/")
    choose(page, b"not a photo")
    expect(page.locator("#bill-problem")).to_contain_text("comparador.cnmc.gob.es")
    person.inspect()

    choose(page, bill_photo(cp="35570", impEner=37.8))
    expect(page.locator("#bill-town strong")).to_have_text("Yaiza (Las Palmas)")
    expect(page.locator("[name=bill_price_choice][value='1']")).to_be_checked()
    person.unfold()
    person.inspect()

    page.goto("/ask/new/")
    person.unfold()
    page.fill("#bill_link", bill_link(cp="41927"))
    with page.expect_navigation():
        page.press("#bill_link", "Enter")
    expect(page.locator("#bill-town strong")).to_have_text("Mairena del Aljarafe (Sevilla)")
    assert SUPPLY_DIGITS not in page.url + page.content()
    kept = [file for file in live_service.home.rglob("*") if file.is_file()]
    assert kept
    assert [file.name for file in kept if SUPPLY_DIGITS.encode() in file.read_bytes()] == []
