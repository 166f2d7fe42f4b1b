import json
import sys

import pytest


def pytest_collection_modifyitems(items):
    """The browser tests are the longest file. Started last, they would leave the other core idle."""
    items.sort(key=lambda item: item.path.name != "test_browser.py")


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder. Returns exit status, output and error output."""
    from runs.cli import main

    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["vectorsim", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.fixture
def geojson(tmp_path):
    """Write shapes to a GeoJSON file. Keyword arguments are fields, with one value for each shape."""

    def write(kind, shapes, name="map.geojson", **fields):
        features = [
            {
                "type": "Feature",
                "properties": {field: values[place] for field, values in fields.items()},
                "geometry": {"type": kind, "coordinates": shape},
            }
            for place, shape in enumerate(shapes)
        ]
        path = tmp_path / name
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    return write
