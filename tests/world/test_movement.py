import numpy as np
import pytest

from grids import Chain, Grid, Movement, Rivers


def mean_squared_displacement(landscape, spread_m2, days):
    middle = len(landscape) // 2
    numbers, movement = np.eye(1, len(landscape), middle)[0], Movement(landscape, spread_m2)
    for _ in range(days):
        numbers = movement.spread(numbers)
    return numbers @ ((landscape.xy_m - landscape.xy_m[middle]) ** 2).sum(axis=1)


def test_kilometre_segments_follow_the_paper():
    movement = Movement(Chain(segments=4).build(), 300_000)
    assert movement.spread(np.array([0, 1.0, 0, 0])) == pytest.approx([0.15, 0.7, 0.15, 0])
    assert movement.spread(np.array([1.0, 0, 0, 0])) == pytest.approx([0.85, 0.15, 0, 0])


@pytest.mark.parametrize("cell_m", [2000, 1000, 250])
def test_spread_does_not_depend_on_cell_size(cell_m):
    cells = 2 * (16_000 // cell_m) + 1
    for space in (Chain(segments=cells, segment_m=cell_m), Grid(width=cells, height=cells, cell_m=cell_m)):
        assert mean_squared_displacement(space.build(), 300_000, 6) == pytest.approx(6 * 300_000)


def test_a_population_at_capacity_stays_put_at_junctions_and_habitat_borders(geojson):
    lines = [[[0, 0], [7300, 0]], [[2600, 0], [2600, 4100]], [[2600, 0], [2000, -700]]]
    river = Rivers(file=geojson("LineString", lines, cover=[1, 0.3, 2]), crs="metres", habitat_field="cover").build()
    assert Movement(river, 300_000).spread(river.habitat_m2) == pytest.approx(river.habitat_m2)


def test_nothing_crosses_a_barrier():
    movement = Movement(Chain(segments=3, habitat=[1, 0, 1]).build(), 1e6)
    assert movement.spread(np.array([1.0, 0, 0])).tolist() == [1, 0, 0]
