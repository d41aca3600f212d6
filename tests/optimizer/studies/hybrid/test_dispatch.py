import numpy as np
import pandas as pd
import pytest

from tests.optimizer.studies.hybrid.cases import GIVEN, solve

STEADY = pd.DataFrame({"load_kw": [2.0] * 8760})
LOSSLESS = {"kwh": 10, "min_charge": 0, "initial_charge": 0, "charge_efficiency": 1, "discharge_efficiency": 1}


@pytest.mark.parametrize("seed", range(30))
def test_energy_balances_and_limits_hold_in_every_hour(seed):
    random = np.random.default_rng(seed)
    kwp, wind_kw, kwh, rated = random.uniform(0.5, [30, 10, 80, 9]) * [1, *(random.random(3) > 0.2)]
    charging, discharging, converter = random.uniform(0.7, 1, 3)
    floor, start, min_load, stop = random.uniform(0, [0.6, 1, 0.8, 1])
    battery = {"kwh": kwh, "max_kw": random.uniform(1, 9), "min_charge": floor, "initial_charge": start}
    battery |= {"charge_efficiency": charging, "discharge_efficiency": discharging, "converter_efficiency": converter}
    result = solve(
        search=GIVEN,
        dispatch=["load-following", "cycle-charging"][seed % 2],
        pv={"kwp": kwp},
        wind={"kw": wind_kw},
        battery=battery,
        generator={"kw": rated, "min_load": min_load, "charge_up_to": stop},
    )
    hour = result.tables["hourly"].drop(columns="start").rename(columns=lambda name: name.removesuffix("_kwh"))
    made = hour.pv + hour.wind + hour.generator
    used = hour.load - hour.unserved + hour.spilled
    assert np.allclose(made + hour.discharged, used + hour.charged, rtol=0, atol=1e-8)
    stored_change = np.diff(hour.stored, prepend=start * kwh)
    assert np.allclose(made - used - hour.battery_loss - hour.converter_loss, stored_change, rtol=0, atol=1e-8)
    assert hour.min(axis=None) > -1e-12
    assert hour.stored.min() > min(floor, start) * kwh - 1e-9
    assert hour[["charged", "discharged"]].max(axis=None) <= battery["max_kw"]
    assert hour.generator[hour.generator > 0].between(min_load * rated, rated).all()
    assert (hour.generator[hour.unserved > 0] == rated).all()
    assert not (hour.spilled * hour.discharged > 1e-9).any()
    totals = result.generator_kwh, result.generator_hours, result.spilled_kwh, result.unserved_kwh
    assert totals == pytest.approx(
        (hour.generator.sum(), (hour.generator > 0).sum(), hour.spilled.sum(), hour.unserved.sum())
    )


@pytest.mark.parametrize(
    ("dispatch", "generator", "first_hours_kw"),
    [
        ("load-following", {}, [2, 2, 2, 2, 2, 2, 2, 2]),
        ("load-following", {"min_load": 0.6}, [3, 3, 0, 3, 3, 0, 3, 3]),
        ("cycle-charging", {"charge_up_to": 0}, [5, 0, 5, 0, 0, 5, 0, 5]),
        ("cycle-charging", {"charge_up_to": 0.8}, [5, 5, 5, 0, 0, 0, 0, 5]),
        ("cycle-charging", {"charge_up_to": 1}, [5, 5, 5, 3, 0, 0, 0, 0]),
    ],
)
def test_dispatch_worked_by_hand(dispatch, generator, first_hours_kw):
    result = solve(STEADY, search=GIVEN, dispatch=dispatch, battery=LOSSLESS, generator={"kw": 5, **generator})
    assert list(result.tables["hourly"].generator_kwh[:8]) == first_hours_kw
    assert result.fuel_litres == pytest.approx(0.246 * 2 * 8760 + 0.08145 * 5 * result.generator_hours, rel=1e-3)
