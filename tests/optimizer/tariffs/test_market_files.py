"""The price files of other markets and services. The layouts follow public samples; the values are made up."""

import json

import pandas as pd
import pytest

from optimizer.errors import InputError
from optimizer.files import InputFile
from optimizer.notes import Notes
from optimizer.tariffs.price_files import PriceFileReader

HOURS = pd.date_range("2025-05-14", periods=24, freq="h", tz="Europe/Madrid")
EUR_MWH = [40.0 + hour for hour in range(24)]
PRICES = list(zip(HOURS, EUR_MWH, strict=True))
HOUR = pd.Timedelta(hours=1)


def read(text, **answers):
    notes = Notes()
    reader = PriceFileReader("peninsula", "Europe/Madrid", "buy", notes, answers)
    return reader.read([InputFile("prices", text.encode())]), " ".join(map(str, notes.warnings))


def table(header, row):
    return "\n".join([header, *(row(start, price) for start, price in PRICES)])


def assert_is_the_day(prices, more_eur_mwh=0):
    assert list(prices.index) == list(HOURS)
    assert list(prices * 1000 - more_eur_mwh) == pytest.approx(EUR_MWH)


def entsoe(points, currency="EUR"):
    points = "".join(
        f"<Point><position>{at}</position><price.amount>{price}</price.amount></Point>" for at, price in points
    )
    return (
        '<Publication_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"><TimeSeries>'
        f"<currency_Unit.name>{currency}</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        "<Period><timeInterval><start>2025-05-13T22:00Z</start><end>2025-05-14T22:00Z</end></timeInterval>"
        f"<resolution>PT15M</resolution>{points}</Period></TimeSeries></Publication_MarketDocument>"
    )


def test_entsoe_leaves_out_the_quarters_that_repeat_a_price():
    assert_is_the_day(read(entsoe((4 * hour + 1, price) for hour, price in enumerate(EUR_MWH)))[0]["buy"])


@pytest.mark.parametrize(
    "text", [entsoe([(1, 5)], "PLN"), entsoe([(97, 5)]), entsoe([(1, "x")]), entsoe([(1, 5)])[:-9]]
)
def test_an_entsoe_document_that_cannot_be_trusted_is_refused(text):
    with pytest.raises(InputError, match="no day-ahead prices in euros"):
        read(text)


def test_redata_gives_the_regulated_price_to_buy_and_the_spot_price_to_sell():
    included = [
        {"attributes": {"title": title, "values": [{"value": p + more, "datetime": t.isoformat()} for t, p in PRICES]}}
        for title, more in (("Precio mercado spot", 0), ("PVPC", 70))
    ]
    prices = read(json.dumps({"data": {}, "included": included}))[0]
    assert_is_the_day(prices["buy"], 70)
    assert_is_the_day(prices["surplus"])


@pytest.mark.parametrize(
    ("header", "row", "warning"),
    [
        (
            "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP",
            lambda t, p: f"SA1,{t.tz_convert('Etc/GMT-10') + HOUR:%Y/%m/%d %T},1400,{p}",
            "AUD",
        ),
        ("valid_from,value_inc_vat,value_exc_vat", lambda t, p: f"{t.isoformat()},9,{p / 10}", "P KWH"),
        ("time;SpotPriceDKK;SpotPriceEUR", lambda t, p: f"{t:%F %R};{p * 7.5};{p}", "read per MWh"),
        ("time,Marginal Cost Losses ($/MWh),LBMP ($/MWh)", lambda t, p: f"{t:%F %R},2,{p}", "another currency"),
        ("time,Portugal (€/MWh),España (€/MWh)", lambda t, p: f"{t:%F %R},1,{p}", "instead: Portugal"),
        (
            "id;geoname;value;datetime",
            lambda t, p: f"600;Francia;1;{t.isoformat()}\n600;España;{p};{t.isoformat()}",
            "instead: Francia",
        ),
        ("time;price;bezug;achat", lambda t, p: f"{t:%F %R};{p / 1000};0.3;0.4", "bezug, achat"),
        ("time,spot_per_kwh,per_kwh", lambda t, p: f"{t:%F %R},0.01,{p / 1000}", "instead: spot_per_kwh"),
        ("time,pnode_id,system_energy_price_da,total_lmp_da", lambda t, p: f"{t:%F %R},7,1,{p}", "USD"),
        ("time,dataProvider,price", lambda t, p: f"{t:%F %R},N2EX,0\n{t:%F %R},APX,{p}", "instead: N2EX"),
        ("time;price;bezug", lambda t, p: f"{t:%F %R};{p / 1000};0.3", "bezug"),
        ("time;prijs;prijs kWh", lambda t, p: f"{t:%F %R};{p / 1000};0.3", "prijs kWh"),
    ],
)
def test_a_table_that_can_tell_is_read_without_a_question(header, row, warning):
    prices, warnings = read(table(header, row))
    assert_is_the_day(prices["buy"])
    assert warning in warnings


def test_prices_that_often_pass_100_are_no_cents():
    prices, warnings = read(table("time,price", lambda t, p: f"{t:%F %R},{p + 50}"))
    assert_is_the_day(prices["buy"], 50)
    assert "read per MWh" in warnings


def test_areas_that_share_a_column_are_the_choices():
    text = table("time,area,EUR/MWh", lambda t, p: f"{t:%F %R},DK1,1\n{t:%F %R},DK2,{p}")
    with pytest.raises(InputError) as asked:
        read(text)
    assert (asked.value.key, [choice.value for choice in asked.value.choices]) == (
        "tariff.price_column",
        ["DK1", "DK2"],
    )
    assert_is_the_day(read(text, buy="DK2")[0]["buy"])


def test_directions_that_share_a_column_are_both_read():
    prices = read(table("time,kind,EUR/MWh", lambda t, p: f"{t:%F %R},export,{p}\n{t:%F %R},import,{p + 90}"))[0]
    assert_is_the_day(prices["buy"], 90)
    assert_is_the_day(prices["surplus"])


def test_hours_across_that_hold_no_numbers_are_refused():
    day = {f"{hour:02}-{hour + 1:02}": {"date": "14-05-2025", "price": 80.5} for hour in range(24)}
    with pytest.raises(InputError):
        read(json.dumps(day))


def test_a_markets_imports_and_exports_are_no_prices():
    header = "Den;Hodina;Cena (EUR/MWh);Množství (MWh);Export;Import"
    found, _warnings = read(
        table(header, lambda start, price: f"{start:%d.%m.%Y};{start.hour + 1};{price};2500;340;120")
    )
    assert_is_the_day(found["buy"])
    assert found["surplus"].empty


def test_the_mean_of_an_areas_neighbours_is_not_the_area():
    header = "Datum von;Deutschland/Luxemburg [€/MWh];∅ Anrainer DE/LU [€/MWh];Belgien [€/MWh]"
    file = InputFile("prices", table(header, lambda start, price: f"{start:%d.%m.%Y %H:%M};{price};7;9").encode())
    assert_is_the_day(PriceFileReader("abroad", "Europe/Berlin", "buy", Notes()).read([file])["buy"])


def test_portugals_prices_are_numbered_on_the_markets_clock():
    text = table(
        "Units: €/MW\nDate;Hour;Portugal;Spain", lambda start, price: f"{start.date()};{start.hour + 1};{price};9"
    )
    reader = PriceFileReader("abroad", "Europe/Lisbon", "buy", Notes())
    assert_is_the_day(reader.read([InputFile("prices", text.encode())])["buy"])


def test_easyenergys_price_of_use_includes_tax():
    header = "Timestamp,SupplierId,TariffUsage,TariffReturn"
    found, warnings = read(
        table(header, lambda start, price: f"{start.isoformat()},0,{(price + 9) / 1000},{price / 1000}")
    )
    assert_is_the_day(found["buy"], more_eur_mwh=9)
    assert_is_the_day(found["surplus"])
    assert "seems to include tax" in warnings


def test_nord_pools_yearly_sheet_keeps_central_european_time():
    header = "Elspot Prices in EUR/MWh\nDate,Hours,SYS,SE1,FI"
    text = table(header, lambda start, price: f"{start:%d-%m-%Y},{start:%H} - {start + HOUR:%H},7,9,{price}")
    reader = PriceFileReader("abroad", "Europe/Helsinki", "buy", Notes())
    assert_is_the_day(reader.read([InputFile("prices", text.encode())])["buy"])


def test_one_days_prices_in_pence_have_the_day_first():
    rows = (f"01/11/2022 {hour:02}:00,{10 + hour}" for hour in range(24))
    prices = read("\n".join(["Period from,Agile Import price (p/kWh)", *rows]))[0]["buy"]
    assert prices.index[0] == pd.Timestamp("2022-11-01", tz="Europe/Madrid")


def test_ones_own_table_of_the_two_countries_keeps_its_unit():
    found, _warnings = read(table("date,Portugal,Spain", lambda start, price: f"{start:%F %R},0.2,{price / 1000}"))
    assert_is_the_day(found["buy"])
