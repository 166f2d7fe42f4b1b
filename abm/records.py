"""What one insect is: a record in a NumPy structured array."""

from typing import Any

import numpy as np

FEMALE, MALE = 0, 1
UNMATED = -1
BAIT_DYE = 1
"""The dye that an insect takes up with sugar bait. Higher numbers are dusts, one for each marked release."""

Record = Any
"""One record inside a compiled rule, whose fields are attributes."""

_SHARED = {
    "id": "i8",
    "cell": "u4",
    "age": "u2",  # whole steps
    "alive": "?",
    "sex": "u1",
    "genotype": "u1",  # copies of the resistance allele: 0, 1 or 2
    "mate": "i1",  # her mate's genotype, or UNMATED
    "infection": "u1",  # 0 when uninfected; beyond that, the model's own meaning
    "sterile": "?",  # a sterilised male, or a female who mated with one
    "pp_load": "u1",  # contacts for which it still carries pyriproxyfen
    "dye": "u1",
}

LIMITS = {"sex": (0, 1), "genotype": (0, 2), "mate": (-1, 2)}


def record_type(**own_fields: str) -> np.dtype[Any]:
    """The shared fields plus a species' own. Two more bytes fit in 24; ten more fit in 32.

    >>> record_type(pregnant="?").itemsize
    24
    """
    if clash := own_fields.keys() & _SHARED.keys():
        raise ValueError(f"every insect already has the field(s) {sorted(clash)}")
    fields = sorted({**_SHARED, **own_fields}.items(), key=lambda field: -np.dtype(field[1]).alignment)
    return np.dtype(fields, align=True)
