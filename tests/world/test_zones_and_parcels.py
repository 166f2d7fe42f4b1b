import numpy as np
import pytest

from grids import Chain, Grid, InputError, Parcels, Rivers, Zone

GRID = Grid(width=4, height=3, cell_m=100).build()


def square(west, south, side=100):
    return [[[west, south], [west + side, south], [west + side, south + side], [west, south + side], [west, south]]]


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ({"first": 2, "last": 4}, [2, 3, 4]),
        ({"first": 10}, [10, 11]),
        ({"cells": [7, 1]}, [1, 7]),
        ({"box": [100, 100, 300, 300]}, [5, 6, 9, 10]),
        ({"box": [100, 100, 300, 300], "last": 6}, [5, 6]),
        ({"point": [260, 120]}, [6]),
    ],
)
def test_ways_to_choose(keys, cells):
    assert Zone(**keys).select(GRID).tolist() == cells


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "zone is empty"),
        ({"first": 5, "last": 2}, "zone is empty"),
        ({"cells": []}, "zone is empty"),
        ({"box": [1000, 0, 2000, 10]}, "zone is empty.*x = 50 to 350"),
        ({"point": [9000, 0]}, "zone is empty"),
        ({"share": 0.01}, "zone is empty"),
        ({"cells": [-1]}, "no cell -1"),
        ({"box": [1, 2, 3]}, "four numbers"),
        ({"field": "a"}, "go together"),
        ({"field": "a", "values": [1]}, "no field 'a'"),
    ],
)
def test_zones_that_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Zone(**keys).select(GRID)


def test_a_larger_share_keeps_the_cells_of_a_smaller_one():
    village = Grid().build()
    few, many = (set(Zone(share=share).select(village)) for share in (0.25, 0.6))
    assert (len(few), len(many)) == (100, 240)
    assert few < many


def test_barriers_are_left_out():
    river = Chain(segments=4, habitat_zones=[{"where": {"cells": [1]}, "quality": 0}]).build()
    assert Zone(last=2).select(river).tolist() == [0, 2]
    with pytest.raises(InputError, match="none of its cells has any habitat"):
        Zone(cells=[1]).select(river)


def test_polygons_over_a_grid(geojson):
    path = geojson("Polygon", [square(0, 0), square(200, 100, 200)], village=["Arua", "Koboko"])
    assert Zone(file=path).select(GRID).tolist() == [0, 6, 7, 10, 11]
    assert Zone(file=path, field="village", values=["Arua"]).select(GRID).tolist() == [0]
    with pytest.raises(InputError, match=r"nothing has village = Kobokko\. The values are: Arua, Koboko"):
        Zone(file=path, field="village", values=["Arua", "Kobokko"]).select(GRID)


def test_polygons_and_boxes_in_degrees_over_a_river_in_metres(geojson):
    river = Rivers(file=geojson("LineString", [[[500_000, 0], [500_000, 22_000]]]), crs="EPSG:32636").build()
    path = geojson("Polygon", [square(32.95, 0, 0.1)], name="zone.geojson")  # 0.1° north of the equator is 11.05 km
    assert Zone(file=path).select(river).tolist() == list(range(11))
    assert Zone(box=[32.9, 0, 33.1, 0.1], crs="EPSG:4326").select(river).tolist() == list(range(11))
    assert Zone(point=[33, 0.05], crs="EPSG:4326").select(river).tolist() == [5]


def test_square_parcels_are_a_grid(geojson):
    path = geojson("Polygon", [square(x, y) for y in (0, 100, 200) for x in (0, 100, 200, 300)])
    parcels = Parcels(file=path, crs="metres").build()
    assert np.array_equal(parcels.area_m2, GRID.area_m2)
    assert sorted(parcels.links.tolist()) == sorted(GRID.links.tolist())
    assert parcels.openness == pytest.approx(1)


def test_parcels_across_a_street_and_beyond(geojson):
    parcels = Parcels(file=geojson("Polygon", [square(0, 0), square(110, 0), square(500, 0)]), crs="metres").build()
    assert parcels.links.tolist() == [[0, 1]]
    assert parcels.openness == pytest.approx([100 / 110])
    assert "2 separate groups" in parcels.notes[0]


def test_overlapping_parcels_are_refused(geojson):
    with pytest.raises(InputError, match="parcels 0 and 1 overlap by 50%"):
        Parcels(file=geojson("Polygon", [square(0, 0), square(50, 0)]), crs="metres").build()
