import numpy as np
import pytest
import rasterio
from support import SHARED, needs_shared

import runs
from abm import Scenario
from grids import Grid, InputError, Zone

HEADER = "ncols 3\nnrows 2\nxllcorner 1000\nyllcorner 2000\ncellsize 50\nNODATA_value -9999\n"
NUMBERS = "1 0.5 -9999\n0.25 0 2\n"
SOUTH_FIRST = [0.25, 0, 2, 1, 0.5, 0]


def ascii_grid(tmp_path, text, encoding="utf-8", **keys):
    (tmp_path / "habitat.asc").write_bytes(text.encode(encoding))
    return Grid(habitat_file=tmp_path / "habitat.asc", **keys).build()


def tiff(tmp_path, crs, transform, bands=1):
    values = np.array([[[1, 0.5, -9999], [0.25, 0, 2]]] * bands, "float32")
    shape = {"width": 3, "height": 2, "count": bands, "dtype": "float32", "nodata": -9999}
    with rasterio.open(tmp_path / "habitat.tif", "w", driver="GTiff", crs=crs, transform=transform, **shape) as file:
        file.write(values)
    return tmp_path / "habitat.tif"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEADER + NUMBERS, "utf-8"),
        ((HEADER.upper() + NUMBERS).replace("\n", "\r\n").replace(" ", "\t"), "utf-16"),
        (HEADER + NUMBERS.replace(".", ","), "utf-8-sig"),
        (HEADER.replace("llcorner 1000", "llcenter 1025").replace("llcorner 2000", "llcenter 2025") + NUMBERS, "ascii"),
    ],
)
def test_ascii_rasters(tmp_path, text, encoding):
    grid = ascii_grid(tmp_path, text, encoding)
    assert grid.habitat.tolist() == SOUTH_FIRST
    assert grid.map_xy[0].tolist() == [1025, 2025]
    assert (grid.shape, grid.area_m2[0]) == ((3, 2), 2500)


def test_a_geotiff_in_degrees_has_cells_of_their_true_size(tmp_path):
    grid = Grid(habitat_file=tiff(tmp_path, "EPSG:4326", rasterio.Affine(0.001, 0, 10, 0, -0.001, 60))).build()
    assert grid.habitat.tolist() == SOUTH_FIRST
    assert grid.area_m2[0] == pytest.approx(55.8 * 111.4, rel=1e-3)
    assert Zone(point=[10.0004, 59.9996]).select(grid).tolist() == [3]


def test_several_bands_need_a_choice(tmp_path):
    path = tiff(tmp_path, "EPSG:32632", rasterio.Affine(30, 0, 5e5, 0, -30, 1e6), bands=2)
    with pytest.raises(InputError, match=r"band: .* has 2 band"):
        Grid(habitat_file=path).build()
    assert Grid(habitat_file=path, band=2).build().area_m2[0] == pytest.approx(900)
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="cannot be read as a GeoTIFF"):
        Grid(habitat_file=path).build()


@pytest.mark.parametrize("codes", ["A B -9999\nB C A\n", "11 12 -9999\n12 13 11\n"])
def test_classes_from_the_scenario_or_a_table(tmp_path, codes):
    classes = dict(zip(sorted(set(codes.split()) - {"-9999"}), (1, 0.5, 0), strict=True))
    table = tmp_path / "classes.csv"
    table.write_text("code;name;habitat\n" + "".join(f"{c};x;{q:.1f}\n".replace(".", ",") for c, q in classes.items()))
    for keys in ({"habitat_classes": classes}, {"habitat_classes_file": table}):
        assert ascii_grid(tmp_path, HEADER + codes, **keys).habitat.tolist() == [0.5, 0, 1, 1, 0.5, 0]


def test_a_range_rescales(tmp_path):
    assert ascii_grid(tmp_path, HEADER + NUMBERS, habitat_range=[0.25, 0.75]).habitat.tolist() == [0, 0, 1, 1, 0.5, 0]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (HEADER + "1 1 1\n", {}, "holds 3 values, where its header promises 3 × 2"),
        (NUMBERS, {}, "neither a GeoTIFF nor an ESRI ASCII"),
        (HEADER.replace("50", "1") + NUMBERS, {}, "cell_m: .* metres, kilometres or degrees"),
        (HEADER + NUMBERS.replace("2", "80"), {}, "habitat_range: .* runs from 0 to 80"),
        (HEADER + NUMBERS.replace(" 2", " -0.2"), {}, "habitat_range: .* runs from -0"),
        (HEADER + "A B A\nA A G\n", {"habitat_classes": {"A": 1}}, "no habitat quality: B, G"),
        (HEADER + NUMBERS, {"width": 5}, "width: the raster's width is 3"),
    ],
)
def test_rasters_that_are_refused(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        ascii_grid(tmp_path, text, **keys)


@needs_shared
def test_the_peruvian_ndvi():
    grid = Grid(habitat_file=SHARED / "data/gis/ndvi_mongon_peru.tif", habitat_range=[-0.2, 0.3]).build()
    assert grid.shape == (117, 117)
    assert 0 < grid.habitat.mean() < grid.habitat.max() == 1


@needs_shared
def test_tsetse_stay_steady_on_the_arua_vegetation_map():
    space = {"kind": "grid", "habitat_file": SHARED / "data/gis/uganda_arua_vegetation_1km.txt", "cell_m": 1000}
    table = {"habitat_classes_file": SHARED / "data/gis/uganda_arua_vegetation_classes.csv"}
    with pytest.raises(InputError, match="'mortality' reaches 999, so it is not a capacity"):
        runs.solve(Scenario(model="tsetse", space=space | table | {"habitat_column": "mortality"}))
    classes = {"D": 1, "T": 0.6, "O": 0.2, "S": 0.3, "B": 0.1, "G": 0.05, "N": 0}
    scenario = Scenario(model="tsetse", days=5, space=space | {"habitat_classes": classes})
    cells = runs.solve(scenario, cells_every=5).tables["equations_cells"].pivot(index="day", columns="cell")["females"]
    assert cells.shape == (2, 2500)
    assert np.allclose(cells.loc[0], cells.loc[5])
