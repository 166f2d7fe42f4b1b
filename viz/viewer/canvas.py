"""A figure whose fixed parts are drawn once, so that a frame costs only what moves."""

import base64
import io
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

SIZE_INCHES = (5.2, 4.2)
_DPI = 128


class Canvas:
    """Subclasses lay out ``figure`` and list the artists that move."""

    def __init__(self) -> None:
        self.figure = Figure(figsize=SIZE_INCHES, dpi=_DPI)
        self.moving: list[Any] = []
        self._agg = FigureCanvasAgg(self.figure)
        self._background: Any = None

    def picture(self) -> str:
        """The figure as it now stands, as a data URI."""
        if self._background is None:
            for artist in self.moving:
                artist.set(animated=True, in_layout=False)
            self._agg.draw()
            self._background = self._agg.copy_from_bbox(self.figure.bbox)
        self._agg.restore_region(self._background)
        for artist in sorted(self.moving, key=lambda artist: artist.get_zorder()):
            self.figure.draw_artist(artist)
        buffer = io.BytesIO()
        pixels = Image.frombuffer("RGBA", self._agg.get_width_height(), bytes(self._agg.buffer_rgba()))
        pixels.convert("RGB").save(buffer, "png", compress_level=1)
        return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()
