from support import check_figure, each_figure

from runs.references import tsetse


@each_figure(tsetse)
def test_equations_reach_the_reference(figure):
    check_figure(figure)
