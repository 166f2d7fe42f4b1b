"""Archives' files, read as they are."""

from datetime import date
from pathlib import Path

import pytest

from grids.errors import InputError
from grids.tables import read_table
from grids.weather import WeatherSource

DATA = Path(__file__).parents[3] / "shared" / "data"
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real files in ../shared/data are absent")

MONTPELLIER = "montpellier_2010_2020_daily.csv"
METEO_FRANCE = "meteofrance_Q_77_2023-2024_RR-T-Vent.csv"
NOAA = "noaa_ghcn_cdo_death_valley_2021.csv"


def load(name, year, **keys):
    return WeatherSource(file=DATA / "weather" / name, **keys).load(date(year, 1, 1), date(year, 12, 31), 14)


@pytest.mark.parametrize(
    ("name", "keys", "year", "mean", "rain"),
    [
        (MONTPELLIER, {}, 2015, "16.16", "718.6"),
        ("ecad_TG_montpellier.txt", {"rain_file": DATA / "weather/ecad_RR_STAID002207.txt"}, 2015, "16.16", "718.6"),
        (METEO_FRANCE, {"station": 77054001}, 2023, "13.22", "735.5"),
        (METEO_FRANCE, {"station": "la brosse-mx"}, 2023, "13.22", "735.5"),
        (NOAA, {"temperature_unit": "F", "rain_unit": "inch"}, 2021, "26.9", "54.9"),
        ("open_meteo_daily_berlin.csv", {}, 2015, "10.83", "575.8"),
        ("nasa_power_madagascar_noheader.csv", {}, 2015, "17.27", "2787.0"),
    ],
)
def test_known_readings(name, keys, year, mean, rain):
    weather = load(name, year, **keys)
    assert f"{weather.temperature_c.mean():.{len(mean.split('.')[1])}f}" == mean
    assert f"{weather.rain_mm.sum():.1f}" == rain


@pytest.mark.parametrize(
    ("name", "keys", "year", "key", "cause"),
    [
        (NOAA, {}, 2021, "temperature_unit", "Fahrenheit"),
        (NOAA, {"temperature_unit": "F"}, 2021, "rain_unit", "inches"),
        (METEO_FRANCE, {}, 2023, "station", "15 stations"),
        (MONTPELLIER, {}, 2021, "file", "2010-01-01 to 2020-12-31"),
    ],
)
def test_doubts_are_refused(name, keys, year, key, cause):
    with pytest.raises(InputError, match=cause) as caught:
        load(name, year, **keys)
    assert caught.value.key == key


def test_the_missing_day_in_montpellier_is_reported():
    assert any("2020-05-06" in note for note in load(MONTPELLIER, 2020).notes)


def test_reunion_uses_its_mean_and_not_its_counts_of_hours():
    weather = load("reunion_gillot_2023_daily.csv", 2023)
    assert (weather.temperature_c[4], weather.rain_mm[4]) == (27.47, 0.2)


def test_nasa_header_block_without_rain():
    path = DATA / "weather" / "nasa_power_with_header_1day.csv"
    table = read_table(path)
    assert (table.dates(), table.numbers("T2M").tolist()) == ([date(1983, 1, 1)], [-24.36])
    with pytest.raises(InputError, match="rain_file"):
        WeatherSource(file=path).load(date(1983, 1, 1), date(1983, 1, 1))


def test_tuscan_traps_are_stations():
    source = WeatherSource(file=DATA / "ovitraps" / "tuscany_weather.csv", station="P1")
    weather = source.load(date(2011, 1, 1), date(2012, 12, 31))
    assert (len(weather.rain_mm), weather.temperature_c[0], weather.rain_mm[4]) == (731, 8.2, 0.34)


def test_class_table():
    table = read_table(DATA / "gis" / "uganda_arua_vegetation_classes.csv")
    assert (table.text("code")[0], table.text("code")[-1], table.numbers("mortality")[-1]) == ("D", "N", 999)
