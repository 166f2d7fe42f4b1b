"""Pictures: figures, the HTML report and the viewer. Reach them through the functions in ``runs``."""

__all__: list[str] = []
