"""Weather read from small files."""

from datetime import date, timedelta

import numpy as np
import pytest

from grids.errors import InputError
from grids.weather import WeatherSource

FIRST, LAST = date(2015, 6, 1), date(2015, 6, 20)
CELSIUS = [15 + day / 2 for day in range(20)]
RAIN = [0, 2.5, 0, 12.7, 0] * 4


def daily(header="date,tmean,rain", temperature=CELSIUS, rain=RAIN):
    rows = zip(temperature, rain, strict=True)
    return [header, *(f"{FIRST + timedelta(day)},{heat},{wet}" for day, (heat, wet) in enumerate(rows))]


def hourly():
    rows = (f"{FIRST + timedelta(d)} {h:02}:00,{10 + h},{0.5 * (h % 2)}" for d in range(20) for h in range(24))
    return ["time,temperature (°C),precipitation (mm)", *rows]


def changed(values, changes):
    return [changes.get(day, value) for day, value in enumerate(values)]


@pytest.fixture
def load(tmp_path):
    def load(lines, first=FIRST, last=LAST, lead_days=0, **keys):
        (tmp_path / "site.csv").write_text("\n".join(lines), encoding="utf-8")
        return WeatherSource(file=tmp_path / "site.csv", **keys).load(first, last, lead_days)

    return load


@pytest.fixture
def refusal(load):
    def refusal(lines, **keys):
        with pytest.raises(InputError) as caught:
            load(lines, **keys)
        assert "site.csv" in caught.value.problem
        return str(caught.value)

    return refusal


@pytest.mark.parametrize(
    ("label", "unit", "cause", "convert"),
    [
        ("°F", "F", "Fahrenheit", lambda c: round(c * 1.8 + 32, 2)),
        ("K", "K", "kelvin", lambda c: c + 273.15),
        ("0.1 °C", "tenths_C", "tenths", lambda c: c * 10),
    ],
)
def test_other_units_need_a_label_or_a_key(load, refusal, label, unit, cause, convert):
    values = [convert(value) for value in CELSIUS]
    bare = daily(temperature=values)
    assert refusal(bare).startswith("temperature_unit:")
    assert cause in refusal(bare)
    assert refusal(bare, temperature_unit=unit).startswith("rain_unit:")
    assert load(bare, temperature_unit=label, rain_unit="mm").temperature_c.tolist() == CELSIUS
    assert load(daily(f"date,tmean ({label}),rain_mm", values)).temperature_c.tolist() == CELSIUS


@pytest.mark.parametrize(
    ("header", "scale"),
    [("rain (in)", 25.4), ("Rain in mm", 1), ("rain_in", 25.4), ("RR [0.1 mm]", 0.1), ("precip (mm/day)", 1)],
)
def test_rain_labels(load, header, scale):
    np.testing.assert_allclose(load(daily(f"date,tmean,{header}".replace("tmean", "t_c"))).rain_mm / scale, RAIN)


def test_cold_fahrenheit_is_known_by_any_hint(load, refusal):
    freezing = daily("date,TEMPF,RAININ", [32] * 20, [1] * 20)
    weather = load(freezing, temperature_column="TEMPF", rain_column="RAININ")
    assert (weather.temperature_c[0], weather.rain_mm[0]) == (0, 25.4)
    assert "not metric" in refusal(["Units: imperial", *daily(temperature=[32] * 20)])
    assert "Fahrenheit" in refusal(daily("date,temp,rain (in)", [32] * 20))


def test_doubtful_rain(refusal):
    assert "inches" in refusal(daily(rain=[round(value / 25.4 * 1.1, 2) for value in RAIN]))
    assert "tenths" in refusal(daily(rain=[value * 10 for value in RAIN]))
    assert "running total" in refusal(daily(rain=np.cumsum(RAIN).round(1)))
    assert "rate" in refusal(daily("date,t,rain (mm/h)"), rain_column="rain")


def test_a_key_that_contradicts_the_label(refusal):
    assert "labels column" in refusal(daily("date,tmean_c,rain_mm"), temperature_unit="F")


def test_short_gaps_are_filled_and_named(load):
    weather = load(daily(temperature=changed(CELSIUS, {4: -9999, 5: "NA"}), rain=changed(RAIN, {3: ""})))
    assert weather.temperature_c.tolist() == CELSIUS
    assert weather.rain_mm.tolist() == changed(RAIN, {3: 0})
    assert "Temperature is missing for 2015-06-05 to 2015-06-06" in " ".join(weather.notes)
    assert "Rain is missing for 2015-06-04" in " ".join(weather.notes)


def test_long_gaps_matter_only_in_the_period(load, refusal):
    lines = daily()
    del lines[3:8]
    assert "2015-06-03 to 2015-06-07" in refusal(lines)
    assert load(lines, longest_gap_days=5).temperature_c.tolist() == CELSIUS
    assert load(lines, first=date(2015, 6, 8), lead_days=7).temperature_c.tolist() == CELSIUS[7:]


def test_many_short_gaps(refusal):
    assert "9 of the 19 days" in refusal(daily()[:1] + daily()[1::2], last=date(2015, 6, 19))


def test_short_record(refusal):
    assert "runs from 2015-06-01 to 2015-06-19" in refusal(daily()[:-1])


def test_a_code_that_could_be_weather_is_weather(load):
    lines = daily("date,tg (0.1 °C),rr (0.1 mm)", [-99] * 20, [999] + [0] * 19)
    assert (load(lines).temperature_c[0], load(lines).rain_mm[0]) == (-9.9, 99.9)


def test_impossible_values(load, refusal):
    assert "line 4, column 'tmean': 160" in refusal(daily(temperature=changed(CELSIUS, {2: 160})))
    negative = daily(rain=changed(RAIN, {2: -1}))
    assert refusal(negative).startswith("missing_codes:")
    assert load(negative, missing_codes=[-1]).rain_mm.tolist() == RAIN


def test_repeated_dates_must_agree(load, refusal):
    assert load(daily() + daily()[1:5]).rain_mm.tolist() == RAIN
    assert "lines 3 and 22" in refusal([*daily(), "2015-06-02,15.5,9"])


def test_rows_in_any_order(load):
    assert load(daily()[:1] + daily()[:0:-1]).temperature_c.tolist() == CELSIUS


def test_stations(load, refusal):
    lines = ["site,date,t,rain", *(f"007,{row}" for row in daily()[1:])]
    lines += [f"Port,{row}" for row in daily(temperature=[3] * 20)[1:]]
    assert "007, Port" in refusal(lines)
    assert "Did you mean 'Port'" in refusal(lines, station="Prot")
    assert load(lines, station=7).temperature_c.tolist() == CELSIUS
    assert refusal(daily(), station="Port").startswith("station_column:")


def test_minimum_and_maximum(load, refusal):
    pairs = [f"{value - 4},{value + 4},40" for value in CELSIUS]
    assert load(daily("date,Min Temp,Max Temp,soil temp,rain", pairs)).temperature_c.tolist() == CELSIUS
    assert "above the maximum" in refusal(daily("date,tmax,tmin,other,rain", pairs))
    assert refusal(daily("date,tmax,rain")).startswith("temperature_column:")


def test_hourly_rows(load):
    weather = load(hourly())
    assert (set(weather.temperature_c), set(weather.rain_mm)) == ({21.5}, {6.0})
    apart = [line.replace(" ", ",") for line in hourly()[1:]]
    assert set(load(["date,hour,temp,rain", *apart]).rain_mm) == {6.0}


def test_incomplete_hourly_days(load, refusal):
    lines = hourly()
    del lines[25:37]
    weather = load(lines)
    assert (weather.temperature_c[1], weather.rain_mm[1]) == (21.5, 3.0)
    assert "incomplete" in " ".join(weather.notes)
    assert "incomplete" in refusal([line for line in hourly() if " 0" not in line])


def test_rain_in_another_file(load, tmp_path):
    path = tmp_path / "gauge.csv"
    path.write_text("\n".join(daily("jour,other,pluie", rain=[1] * 20)))
    weather = load(daily(), rain_file=path)
    assert set(weather.rain_mm) == {1}
    assert "gauge.csv" in weather.label
    with pytest.raises(InputError) as caught:
        load(daily(), rain_file=tmp_path / "absent.csv")
    assert caught.value.key == "rain_file"


def test_rain_before_the_record(load):
    weather = load(daily(), first=date(2015, 6, 3), lead_days=4)
    np.testing.assert_allclose(weather.rain_before_mm, [np.mean(RAIN[2:])] * 2 + RAIN[:2])
    assert "2015-05-30 to 2015-05-31" in " ".join(weather.notes)


@pytest.mark.parametrize("keys", [{}, {"generated": "tropical"}, {"temperature_c": -10 / 3, "rain_mm": 1.234}])
def test_the_saved_table_reads_back(load, keys):
    weather = WeatherSource(**keys).load(FIRST, date(2016, 6, 1))
    again = load([weather.table().to_csv(index=False)], last=date(2016, 6, 1))
    assert again.table().equals(weather.table())
