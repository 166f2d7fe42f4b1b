"""From a raster's values to habitat quality."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from grids.errors import InputError, listed, suggest
from grids.landscape import Floats
from grids.rasters import Raster
from grids.zones import label

_QUALITY_COLUMNS = ("habitat", "quality", "habitat_quality", "suitability")
_MOST_PLAIN_QUALITY = 10


def class_qualities(
    given: Mapping[str, float] | None, file: Path | None, column: str | None
) -> dict[str, float] | None:
    """The quality of each class, from a table and from the scenario, which has the last word."""
    if file is None:
        if column is not None:
            raise InputError("this names a column of habitat_classes_file, which is not given.", "habitat_column")
        return None if given is None else dict(given)
    from grids.tables import read_table

    try:
        table = read_table(file)
        column = column or next((name for name in table.columns if name.lower() in _QUALITY_COLUMNS), None)
        if column is None or column not in table.columns:
            raise InputError(
                f"{file.name} has no column called '{column or 'habitat'}' to give each class's capacity relative to "
                f"standard habitat. {suggest(column or '?', table.columns[1:])} Or give habitat_classes instead.",
                "habitat_column",
            )
        qualities: dict[str, float] = {}
        for line, code, value in zip(table.lines, table.text(table.columns[0]), table.numbers(column), strict=True):
            if np.isnan(value) or qualities.setdefault(str(code), float(value)) != value:
                raise InputError(f"{file.name}, line {line}: class '{code}' needs exactly one value of {column}.")
    except InputError as error:
        key = error.key if error.key == "habitat_column" else "habitat_classes_file"
        raise InputError(error.problem, key) from None
    if max(qualities.values(), default=0) > _MOST_PLAIN_QUALITY:
        problem = (
            f"'{column}' reaches {max(qualities.values()):g}, so it is not a capacity where 1 is standard habitat."
        )
        raise InputError(f"{problem} Name another column, or give habitat_classes instead.", "habitat_column")
    return qualities | dict(given or {})


def habitat_quality(
    raster: Raster, classes: Mapping[str, float] | None, value_range: Sequence[float] | None
) -> tuple[Floats, list[str]]:
    """Each cell's quality, with 0 where there is no data, and notes for the report."""
    values = raster.values[~raster.no_data]
    if not len(values):
        raise InputError(f"every cell of {raster.name} is marked as no data.", "habitat_file")
    quality = np.zeros(raster.values.shape)
    if classes is not None or values.dtype.kind == "U":
        if value_range is not None:
            raise InputError("a raster of classes has no range. Leave this key out.", "habitat_range")
        kinds, index = np.unique(values, return_inverse=True)
        if unknown := [label(kind) for kind in kinds if label(kind) not in (classes or {})]:
            problem = f"{raster.name} holds class(es) with no habitat quality: {listed(unknown)}."
            raise InputError(f'{problem} Give each one, as in {{ "{unknown[0]}" = 0.5 }}.', "habitat_classes")
        quality[~raster.no_data] = np.array([(classes or {})[label(kind)] for kind in kinds])[index]
    elif value_range is not None:
        if len(value_range) != 2 or value_range[0] == value_range[1]:
            raise InputError("must be two different numbers: the values for no habitat and for 1.", "habitat_range")
        quality[~raster.no_data] = np.clip((values - value_range[0]) / (value_range[1] - value_range[0]), 0, 1)
    elif values.min() < 0 or values.max() > _MOST_PLAIN_QUALITY:
        raise InputError(
            f"{raster.name} runs from {values.min():.4g} to {values.max():.4g}, so it is not a capacity where 1 is "
            "standard habitat. Give habitat_range = [value for none, value for standard], or habitat_classes.",
            "habitat_range",
        )
    else:
        quality[~raster.no_data] = values
    note = f"{raster.name}: habitat quality averages {quality.mean():.3g} and reaches {quality.max():.3g}"
    return quality, [f"{note}; {(quality == 0).sum():,} cell(s) are barriers."]
