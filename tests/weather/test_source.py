"""The keys of the weather table, and generated weather."""

import pickle
import tomllib
from datetime import date

import numpy as np
import pytest
import tomli_w

from grids.errors import InputError
from grids.weather import WeatherSource

FIRST, LAST = date(2015, 1, 1), date(2024, 12, 31)


def test_generated_weather_is_labelled_and_picklable():
    weather = WeatherSource().load(FIRST, LAST, 14)
    assert weather.generated
    assert "not observed" in weather.label
    assert pickle.loads(pickle.dumps(weather)) == weather


def test_a_date_does_not_depend_on_the_period():
    whole = WeatherSource(seed=3).load(FIRST, LAST)
    part = WeatherSource(seed=3).load(date(2016, 1, 1), date(2016, 1, 10), 14)
    np.testing.assert_array_equal(part.temperature_c, whole.temperature_c[365:375])
    np.testing.assert_array_equal(part.rain_before_mm, whole.rain_mm[351:365])
    assert not np.array_equal(whole.rain_mm, WeatherSource(seed=4).load(FIRST, LAST).rain_mm)


def test_months_keep_their_means():
    temperature, rain = [float(month) for month in range(12)], [10.0 * month for month in range(12)]
    table = WeatherSource(monthly_temperature_c=temperature, monthly_rain_mm=rain).load(FIRST, LAST).table()
    months = table.groupby(table["date"].dt.month)
    np.testing.assert_allclose(months["temperature_c"].mean(), temperature, atol=0.005)
    np.testing.assert_allclose(months["rain_mm"].sum() / 10, rain, atol=0.05)


def test_the_tropics_are_southern_with_occasional_downpours():
    weather = WeatherSource(generated="tropical").load(FIRST, LAST)
    assert weather.temperature_c[:31].mean() > weather.temperature_c[181:212].mean() + 3
    assert 10 <= (weather.rain_mm > 80).sum() <= 60


def test_constant_weather():
    weather = WeatherSource(temperature_c=-10, rain_mm=2).load(FIRST, date(2015, 1, 2), 1)
    assert (weather.temperature_c.tolist(), weather.rain_before_mm.tolist()) == ([-10, -10], [2])
    assert weather.temperature_c.dtype == weather.rain_mm.dtype == np.float64


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"file": "a.csv", "rain_file": "b.csv", "station": 7, "missing_codes": [-1, "M"], "rain_unit": "inches"},
        {"generated": "tropical", "seed": 2, "monthly_rain_mm": [5] * 12},
        {"temperature_c": 0, "rain_mm": 0},
    ],
)
def test_keys_survive_toml(keys):
    source = WeatherSource(**keys)
    assert WeatherSource(**tomllib.loads(tomli_w.dumps(source.model_dump(exclude_none=True)))) == source


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"station": "A"}, "station"),
        ({"file": "a.csv", "generated": "tropical"}, "generated"),
        ({"file": "a.csv", "minimum_column": "low"}, "maximum_column"),
        ({"file": "a.csv", "rain_unit": "litres"}, "rain_unit"),
        ({"rain_mm": 1}, "temperature_c"),
        ({"generated": "temperate", "monthly_rain_mm": [1, 2]}, "monthly_rain_mm"),
        ({"monthly_temperature_c": [70] * 12, "monthly_rain_mm": [1] * 12}, "monthly_temperature_c"),
    ],
)
def test_keys_that_do_not_fit(keys, key):
    with pytest.raises(InputError) as caught:
        WeatherSource(**keys)
    assert caught.value.key == key
