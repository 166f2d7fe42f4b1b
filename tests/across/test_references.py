import pytest
from support import SHARED

from runs.references import aedes, anopheles, resistance, triatoma, tsetse

DATA = SHARED / "data" if SHARED.is_dir() else None
MODULES = (tsetse, aedes, anopheles, resistance, triatoma)


@pytest.mark.parametrize("figure", [f for module in MODULES for f in module.figures(DATA)], ids=lambda f: f.claim)
def test_equations_reach_each_figure_but_the_listed_mismatches(figure):
    if figure.equations is None:
        pytest.skip("the real data in ../shared is not here")
    value = figure.equations()
    assert figure.met_by(value) != bool(figure.mismatch), f"{value} against {figure.expected}"


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_agents_reach_the_figures(module):
    found = {figure: figure.agents() for figure in module.figures(DATA) if figure.agents and not figure.mismatch}
    if not found:
        pytest.skip("the real data in ../shared is not here")
    assert not {figure.claim: value for figure, value in found.items() if not figure.met_by(value)}
