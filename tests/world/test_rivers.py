import numpy as np
import pyogrio.raw
import pytest
import shapely
from support import SHARED, needs_shared

from grids import InputError, Rivers, Zone

MAIN = [[0, 0], [10_000, 0]]


def build(path, **keys):
    return Rivers(file=path, **keys).build()


def write(path, shapes, crs, layer=None):
    pyogrio.raw.write(path, shapely.to_wkb(shapes), [], [], geometry_type=shapes[0].geom_type, crs=crs, layer=layer)
    return path


@pytest.mark.parametrize("gap", [0, 0.001, 30, -30])
def test_a_tributary_joins_in_mid_line_even_if_it_stops_short_or_crosses(geojson, gap):
    river = build(geojson("LineString", [MAIN, [[4000, 5000], [4000, gap]]]), crs="metres")
    assert (len(river), river.pieces()) == (15, 1)
    assert river.length_m.sum() == pytest.approx(15_000, abs=31)
    assert np.bincount(river.links.ravel()).max() == 3


def test_a_wider_gap_is_reported_not_bridged(geojson):
    path = geojson("LineString", [MAIN, [[4000, 5000], [4000, 200]]])
    assert "2 unconnected pieces" in build(path, crs="metres").notes[0]
    assert build(path, crs="metres", join_m=250).pieces() == 1


@pytest.mark.parametrize("gap", [0, 2])
def test_many_short_lines_make_segments_of_the_length_asked(geojson, gap):
    lines = [[[x, x % 7], [x + 100 - gap, (x + 100) % 7]] for x in range(0, 10_000, 100)]
    river = build(geojson("MultiLineString", [lines]), crs="metres")
    assert river.pieces() == 1
    assert river.length_m == pytest.approx([1000] * 10, rel=0.01)


def test_direction_order_and_repeats_do_not_matter(geojson):
    side = [[4000, 5000], [4000, 0]]
    one = build(geojson("LineString", [MAIN, side]), crs="metres")
    other = build(geojson("LineString", [side[::-1], MAIN[::-1], MAIN]), crs="metres")
    assert np.allclose(one.xy_m, other.xy_m)
    assert np.array_equal(one.links, other.links)


def test_a_loop(geojson):
    river = build(geojson("LineString", [[[0, 0], [2000, 0], [2000, 2000], [0, 2000], [0, 0]]]), crs="metres")
    assert (np.bincount(river.links.ravel()) == 2).all()


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".gpkg"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632", "EPSG:3857", "+proj=utm +zone=32 +datum=WGS84 +units=ft"])
def test_lengths_are_true_in_any_format_and_system(tmp_path, suffix, crs):
    import pyproj

    if suffix == ".geojson" and crs.startswith("+"):
        pytest.skip("GeoJSON can name only a registered system")
    longitudes, latitudes = [9.0, 9.2, 9.2], [60.0, 60.0, 60.1]
    line = shapely.linestrings(*pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(longitudes, latitudes))
    river = build(write(tmp_path / f"river{suffix}", [line], crs))
    assert river.length_m.sum() == pytest.approx(
        pyproj.Geod(ellps="WGS84").line_length(longitudes, latitudes), rel=1e-3
    )


def test_several_layers_need_a_choice(tmp_path):
    for layer, length in (("roads", 3000), ("rivers", 5000)):
        path = write(tmp_path / "map.gpkg", [shapely.LineString([[5e5, 0], [5e5, length]])], "EPSG:32632", layer)
    with pytest.raises(InputError, match=r"layer: .* has several layers. Choose from: roads, rivers"):
        build(path)
    assert len(build(path, layer="rivers")) == 5


def test_a_shapefile_that_could_be_degrees_or_metres(tmp_path):
    path = write(tmp_path / "river.shp", [shapely.LineString([[30, 3], [30, 3.1]])], "EPSG:4326")
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"crs: .* degrees or metres"):
        build(path)
    assert len(build(path, crs="EPSG:4326")) == 11


@pytest.mark.parametrize("damage", ["no index", "cut short"])
def test_a_damaged_shapefile(tmp_path, damage):
    lines = [shapely.LineString([[5e5, y], [5e5, y + 1000]]) for y in range(0, 9000, 1000)]
    path = write(tmp_path / "river.shp", lines, "EPSG:32632")
    if damage == "no index":
        path.with_suffix(".shx").unlink()
    else:
        path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match=r"file: .*river\.shp"):
        build(path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ('{"type": "FeatureCollection", "features": [', "not valid GeoJSON: line 1"),
        ('{"rivers": 3}', "not GeoJSON"),
        ('{"type": "FeatureCollection", "features": []}', "has no lines"),
        ('{"type": "Point", "coordinates": [1, 2]}', "has no lines .it holds Point"),
        ('{"type": "LineString", "coordinates": [[1, 100], [2, 120]]}', "beyond 90°"),
    ],
)
def test_broken_geojson(tmp_path, content, message):
    (tmp_path / "map.geojson").write_text(content)
    with pytest.raises(InputError, match=message):
        build(tmp_path / "map.geojson")


def test_habitat_from_a_field(geojson):
    path = geojson("LineString", [MAIN, [[4000, 5000], [4000, 0]]], cover=[1, 0.5], name="river.json")
    river = build(path, crs="metres", habitat_field="cover")
    assert river.habitat_m2.sum() == pytest.approx(12_500 * 100)


@needs_shared
def test_the_piave():
    river = build(SHARED / "data/gis/piave_rivers.geojson")
    main_stem = Zone(field="strord", values=[4]).select(river)
    assert river.pieces() == 1
    assert river.length_m.sum() / 1000 == pytest.approx(527.5, abs=0.05)
    assert river.length_m[main_stem].sum() / 1000 == pytest.approx(56.7, abs=0.05)


@needs_shared
def test_the_gulkana():
    river = build(SHARED / "data/gis/Gulk_UTM5.shp")
    assert river.pieces() == 1
    assert river.length_m.sum() / 1000 == pytest.approx(371.4, abs=0.05)
