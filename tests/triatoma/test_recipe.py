import runpy

import pytest
from support import ROOT


def test_the_recipe_draws_reduction_against_dose_and_date(tmp_path):
    recipe = runpy.run_path(str(ROOT / "examples" / "spray_dose_and_date.py"))
    cuts = recipe["reductions"](doses=(5, 50), months=(4, 10))
    assert cuts[50].tolist() == pytest.approx([99, 64.5], abs=0.1)
    assert (cuts[5] < cuts[50]).all()
    figure = recipe["draw"](cuts)
    figure.savefig(tmp_path / "cuts.png")
    drawn = {line.get_label(): list(line.get_ydata()) for line in figure.axes[0].lines}
    assert drawn == {"5 mg/m²": cuts[5].tolist(), "50 mg/m²": cuts[50].tolist()}
