import pytest

from optimizer.errors import InputError
from optimizer.inputs import validated
from optimizer.tariffs import Tariff


@pytest.mark.parametrize(
    ("values", "key", "words"),
    [
        ({"buy_eur_kwh": 15}, "buy_eur_kwh", "15 cents is 0.15"),
        ({"buy_eur_kwh": -0.1}, "buy_eur_kwh", "from 0"),
        ({"buy_eur_kwh": "cheap"}, "buy_eur_kwh", "Enter a price"),
        ({"buy_eur_kwh": float("nan")}, "buy_eur_kwh", "Enter a price"),
        ({"buy_eur_kwh": [0.2, 0.1, 0.1]}, "kind", "one price"),
        ({"kind": "periods", "buy_eur_kwh": [0.2, 0.1]}, "buy_eur_kwh", "three prices"),
        ({"kind": "periods"}, "buy_eur_kwh", "three prices"),
        ({"kind": "periods", "buy_eur_kwh": [0.1] * 3, "contracted_kw": 20}, "buy_eur_kwh", "3.0TD"),
        ({"kind": "pvpc", "buy_eur_kwh": 0.1}, "buy_eur_kwh", "Leave the energy price out"),
        ({"kind": "pvpc", "contracted_kw": 11}, "contracted_kw", "10 kW"),
        ({"kind": "pvpc", "virtual_battery": {}}, "virtual_battery", "no virtual battery"),
        ({"kind": "hourly"}, "price_files", "needs a file"),
        ({"price_files": ["prices.csv"]}, "kind", "only for hourly prices"),
        ({"power_eur_kw_day": [0.1, 0.02]}, "contracted_kw", "contracted power"),
        ({"contracted_kw": 4, "power_eur_kw_day": [27.7, 0.7]}, "power_eur_kw_day", "by 365"),
        ({"contracted_kw": 4, "power_eur_kw_day": [0.1] * 3}, "power_eur_kw_day", "two power prices"),
        ({"surplus_cap": "none", "virtual_battery": {}}, "surplus_cap", "no cap"),
        ({"vat_rate": 21}, "vat_rate", "at most"),
        ({"timezone": "Europe"}, "timezone", "not a time zone"),
    ],
)
def test_a_wrong_tariff_gets_one_message_at_the_key_to_change(values, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        validated(Tariff, values)
    assert [problem.key for problem in refusal.value.problems] == [key]


@pytest.mark.parametrize("values", [{}, {"buy_eur_kwh": 0}, {"kind": "pvpc"}, {"virtual_battery": {}}])
def test_a_tariff_survives_being_stored(values):
    tariff = validated(Tariff, values)
    assert validated(Tariff, tariff.model_dump(mode="json", exclude_unset=True, exclude_none=True)) == tariff


def test_the_default_tariff_states_its_prices(priced):
    year = priced()
    assert (set(year.buy), set(year.surplus)) == ({0.15}, {0.05})
    assert "taken as 0.15" in year.assumptions
    assert "taken as 0.05" in year.assumptions


def test_spanish_periods_are_refused_abroad_unless_the_zone_is_set(priced):
    lisbon = {"place": (38.72, -9.14), "kind": "periods", "buy_eur_kwh": [0.3, 0.2, 0.1]}
    with pytest.raises(InputError, match="outside Spain"):
        priced(**lisbon)
    assert set(priced(zone="peninsula", **lisbon).buy) == {0.3, 0.2, 0.1}
