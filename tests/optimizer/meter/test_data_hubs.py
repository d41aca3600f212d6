"""Documents of data hubs and portals. The layouts follow public samples; the values are made up."""

import contextlib
import json
import random

import pytest

from optimizer.errors import InputError
from tests.optimizer.meter.writers import AUTUMN, assert_same, made_up, read

TRUTH = made_up(AUTUMN, minutes=15)


def utc(start):
    return f"{start.tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"


def eloverblik(resolution="PT15M"):
    def series(code, business, wh):
        periods = []
        for day in TRUTH.starts.normalize().unique():
            points = [
                {"position": str(at), "out_Quantity.quantity": str(value / 1000), "out_Quantity.quality": "A04"}
                for at, value in enumerate(wh[TRUTH.starts.normalize() == day], 1)
            ]
            points[0]["out_Quantity.quality"] = "A03"
            periods.append({"resolution": resolution, "timeInterval": {"start": utc(day)}, "Point": points})
        return {"mRID": code, "businessType": business, "measurement_Unit.name": "KWH", "Period": periods}

    both = [series("571313100000000001", "A04", TRUTH.import_wh), series("571313100000000002", "A01", TRUTH.export_wh)]
    return json.dumps({"result": [{"MyEnergyData_MarketDocument": {"TimeSeries": [one]}} for one in both]})


def sdat(point, wh):
    observations = "".join(
        f"<Observation><Position><Sequence>{at}</Sequence></Position><Volume>{value / 1000}</Volume></Observation>"
        for at, value in enumerate(wh, 1)
    )
    return (
        '<ValidatedMeteredData_12 xmlns="http://www.strom.ch"><MeteringData>'
        f"<Interval><StartDateTime>{utc(TRUTH.starts[0])}</StartDateTime></Interval>"
        "<Resolution><Resolution>15</Resolution><Unit>MIN</Unit></Resolution>"
        f"<{point}><VSENationalID>CH1000000000000001</VSENationalID></{point}>"
        f"<Product><MeasureUnit>KWH</MeasureUnit></Product>{observations}</MeteringData></ValidatedMeteredData_12>"
    )


def test_eloverblik_has_both_directions_and_marks_its_estimates():
    curve = read(eloverblik())
    assert_same(curve, TRUTH, with_export=True)
    assert curve.estimated.sum() == 3


def test_a_hubs_daily_totals_are_refused_as_such():
    with pytest.raises(InputError, match="daily, monthly or other totals"):
        read(eloverblik("PT1D"))


def test_sdat_has_a_file_for_each_direction():
    files = sdat("ProductionMeteringPoint", TRUTH.export_wh), sdat("ConsumptionMeteringPoint", TRUTH.import_wh)
    assert_same(read(*files), TRUTH, with_export=True)


@pytest.mark.parametrize("text", [eloverblik(), sdat("ConsumptionMeteringPoint", TRUTH.import_wh)], ids=len)
def test_a_damaged_document_gives_a_curve_or_a_message(text):
    chance = random.Random(0)
    for _ in range(60):
        at = chance.randrange(700)
        with contextlib.suppress(InputError):
            curve = read(text[:at] + chance.choice(["", "x", "-1", "0", "null"]) + text[at + chance.randrange(6) :])
            assert curve.import_kwh.sum() > 0


def test_a_list_of_tariff_zones_in_each_record_is_added():
    chart = [
        {
            "tm": str(start.value // 10**6),
            "tarAvg": 0.2 + wh / 7000,
            "zones": [wh / 1000, None][:: 1 if start.hour > 6 else -1],
        }
        for start, _end, wh, _out in TRUTH
    ]
    assert_same(read(json.dumps({"response": {"unit": "kWh", "mainChart": chart}})), TRUTH)


@pytest.mark.parametrize("per_second", [1, 1000])
def test_unix_times_are_told_by_their_steps_under_any_name(per_second):
    rows = (f"{start.value // 10**9 * per_second},{1_700_000_000 + wh},{wh}" for start, _end, wh, _out in TRUTH)
    assert_same(read("\n".join(["x,serial,Wh", *rows])), TRUTH)


def test_no_series_is_left_out_in_silence():
    with pytest.raises(InputError, match="damaged"):
        read(eloverblik().replace("KWH", "BTU", 1))
    assert any("Left out" in warning for warning in read(eloverblik().replace("PT15M", "PT1D", 1)).warnings)
