"""Parcels from a polygon file, linked where they share a border."""

import numpy as np

from grids.errors import InputError, optional
from grids.landscape import Landscape, check_cell_count
from grids.maps import Features, convert

_MOST_OVERLAP = 0.05


def parcel_landscape(features: Features, join_m: float) -> Landscape:
    """One cell for each polygon. Borders within ``join_m`` of each other, as across a street, count as shared."""
    shapely = optional("shapely", "maps")
    shapes, plane = features.in_metres()
    check_cell_count(len(shapes), "file", "Merge some parcels.")
    area = shapely.area(shapes)
    if area.min() < 1:
        raise InputError(f"parcel {area.argmin()} covers only {area.min():.2g} m². Remove it, or check crs.", "file")
    a, b = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=join_m + 0.01)
    a, b = a[a < b], b[a < b]
    overlap = shapely.area(shapely.intersection(shapes[a], shapes[b])) / np.minimum(area[a], area[b])
    if (overlap > _MOST_OVERLAP).any():
        worst = overlap.argmax()
        problem = f"parcels {a[worst]} and {b[worst]} overlap by {overlap[worst]:.0%}, which would count land twice."
        raise InputError(f"{problem} Trim one of them.", "file")

    # Grow both parcels across the gap. Their common part is then a thin strip, whose length is the border.
    reach = join_m / 2 + 0.05
    grown = shapely.buffer(shapes, reach, join_style="mitre")
    strip = shapely.intersection(grown[a], grown[b])
    thickness = 2 * reach - shapely.distance(shapes[a], shapes[b])
    border = shapely.length(strip) / 2 - thickness - 2 * reach
    a, b, border = (values[border > 0.1] for values in (a, b, border))

    centres = shapely.get_coordinates(shapely.centroid(shapes))
    # A parcel that wraps around another can have the same centroid, though insects still have ground to cover.
    distance = np.maximum(np.hypot(*(centres[a] - centres[b]).T), np.sqrt(np.minimum(area[a], area[b])) / 2)
    inside = shapely.contains_xy(shapes, *centres.T)[:, None]
    xy = np.where(inside, centres, shapely.get_coordinates(shapely.point_on_surface(shapes)))
    rings = [shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))) for shape in shapes]
    landscape = Landscape(
        "parcels",
        area,
        xy,
        convert(xy, plane, features.crs),
        np.ones(len(xy)),
        np.column_stack([a, b]),
        border / distance,
        outlines=[[shapely.get_coordinates(ring) for ring in parcel] for parcel in rings],
        fields=features.fields,
        crs=features.crs,
        notes=features.notes,
    )
    if (pieces := landscape.pieces()) > 1:
        return landscape.noting(
            f"The parcels form {pieces} separate groups, and no insect crosses between them. "
            f"If they should be joined, raise space.join_m above {join_m:g}."
        )
    return landscape
