"""Matplotlib renderers that set a figure's text in the report's own fonts and styles.

One draws straight onto a ReportLab canvas. The figure stays a vector drawing, its text stays text, and each
font is embedded once, which is far quicker and smaller than merging one PDF per figure.
"""

import math
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Transform
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from reports.document.text import bold, italic
from reports.writers.canvas import draw_line
from reports.writers.fonts import Fonts
from reports.writers.pages import POINTS_PER_INCH

_ASCENT, _DESCENT = 0.75, 0.22
"""Of the type size."""
_CAPS = {"butt": 0, "round": 1, "projecting": 2}
_JOINS = {"miter": 0, "round": 1, "bevel": 2}


def _styled(text: str, font: FontProperties) -> str:
    text = text if font.get_style() == "normal" else italic(text)
    return bold(text) if font.get_weight() in ("bold", 700) else text


class _OwnText(RendererBase):
    """Measures text in the report's fonts, and hands it to `_write` with its styles."""

    _fonts: Fonts

    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, ...]:  # type: ignore[override]
        size: Any = self.points_to_pixels(prop.get_size_in_points())
        return self._fonts.width(_styled(s, prop), size), (_ASCENT + _DESCENT) * size, _DESCENT * size

    def draw_text(
        self, gc: GraphicsContextBase, x: float, y: float, s: str, prop: Any, angle: float, *_: Any, **__: Any
    ) -> None:
        self._write(gc, x, y, _styled(s, prop), prop.get_size_in_points(), angle)

    def _write(
        self, gc: GraphicsContextBase, x: float, y: float, line: str, size: float, angle: float
    ) -> None:
        raise NotImplementedError


class CanvasRenderer(_OwnText):
    """Draws on a ReportLab canvas, in points. It draws no hatching."""

    def __init__(self, canvas: Canvas, size: tuple[float, float], fonts: Fonts, image_dpi: float) -> None:
        super().__init__()
        self._canvas, self._size, self._fonts, self._image_dpi = canvas, size, fonts, image_dpi

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def get_image_magnification(self) -> float:
        return self._image_dpi / POINTS_PER_INCH

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        # Only a line may be clipped and thinned out beforehand; that would open a filled shape.
        bounds = (0, 0, *self._size) if rgbFace is None else None
        outline = _outline(path, transform, bounds)
        if outline:
            paint = self._begin(gc, rgbFace)
            self._canvas.addLiteral(f"{outline} {paint}")
            self._canvas.restoreState()

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: Any = None,
    ) -> None:
        points = trans.transform(path.vertices)
        points = points[((points >= 0) & (points <= self._size)).all(axis=1)]
        marker = f"{_outline(marker_path, marker_trans)} {self._begin(gc, rgbFace)}"
        self._canvas.addLiteral(
            "\n".join(f"q 1 0 0 1 {x:.2f} {y:.2f} cm {marker} Q" for x, y in points.tolist())
        )
        self._canvas.restoreState()

    def draw_image(self, gc: GraphicsContextBase, x: float, y: float, im: Any, transform: Any = None) -> None:
        height, width = np.array(im.shape[:2]) / self.get_image_magnification()
        if height and width:
            self._canvas.saveState()
            self._clip(gc)
            self._canvas.drawImage(ImageReader(Image.fromarray(im[::-1])), x, y, width, height, mask="auto")
            self._canvas.restoreState()

    def _write(
        self, gc: GraphicsContextBase, x: float, y: float, line: str, size: float, angle: float
    ) -> None:
        canvas = self._canvas
        canvas.saveState()
        canvas.setFillColorRGB(*gc.get_rgb()[:3])
        canvas.translate(x, y)
        canvas.rotate(angle)
        draw_line(canvas, self._fonts, line, 0, 0, size)
        canvas.restoreState()

    def _begin(self, gc: GraphicsContextBase, face: Any) -> str:
        """Save the canvas's state, apply the pen and brush, and return the operator that paints a path."""
        canvas = self._canvas
        canvas.saveState()
        self._clip(gc)
        *colour, opacity = gc.get_rgb()
        stroke = gc.get_linewidth() > 0 and opacity > 0
        if stroke:
            offset, dashes = gc.get_dashes()
            canvas.setStrokeColorRGB(*colour, alpha=opacity)
            canvas.addLiteral(
                f"{gc.get_linewidth():.2f} w {_CAPS[gc.get_capstyle()]} J {_JOINS[gc.get_joinstyle()]} j"
            )
            if dashes is not None:
                canvas.setDash(np.asarray(dashes, dtype=float).tolist(), offset)
        if face is None:
            return "S" if stroke else "n"
        canvas.setFillColorRGB(*face[:3], alpha=gc.get_alpha() if gc.get_forced_alpha() else (*face, 1)[3])
        return "B" if stroke else "f"

    def _clip(self, gc: GraphicsContextBase) -> None:
        box = gc.get_clip_rectangle()
        if box is not None:
            self._canvas.addLiteral(" ".join(f"{each:.2f}" for each in box.bounds) + " re W n")
        shape: Any = gc.get_clip_path()
        if shape[0] is not None:
            self._canvas.addLiteral(f"{_outline(*shape)} W n")


def _outline(path: Path, transform: Transform, bounds: tuple[float, ...] | None = None) -> str:
    """Return a path as PDF operators."""
    simplify = bounds is not None and path.should_simplify
    cleaned: Any = path.cleaned(transform, remove_nans=True, clip=bounds, simplify=simplify, curves=True)  # type: ignore[arg-type]
    operators: list[str] = []
    controls: list[tuple[float, float]] = []
    last = (0.0, 0.0)
    for (x, y), code in zip(cleaned.vertices.tolist(), cleaned.codes.tolist(), strict=True):
        if code in (1, 2):
            operators.append(f"{x:.2f} {y:.2f} {'m' if code == 1 else 'l'}")
            last = (x, y)
        elif code in (3, 4):
            controls.append((x, y))
            if len(controls) == code - 1:
                operators.append(_curve(last, controls))
                last, controls = (x, y), []
        elif code == Path.CLOSEPOLY and operators:
            operators.append("h")
    return " ".join(operators)


def _curve(start: tuple[float, float], points: list[tuple[float, float]]) -> str:
    if len(points) == 2:
        # PDF has only cubic curves, so a quadratic one is raised by a degree.
        (x, y), end = points
        points = [*(((a + 2 * x) / 3, (b + 2 * y) / 3) for a, b in (start, end)), end]
    return " ".join(f"{x:.2f} {y:.2f}" for x, y in points) + " c"


class PixelRenderer(_OwnText, RendererAgg):
    """Draws the same figure as an image."""

    def __init__(self, width: int, height: int, dpi: float, fonts: Fonts) -> None:
        super().__init__(width, height, dpi)
        self._fonts = fonts

    def _write(
        self, gc: GraphicsContextBase, x: float, y: float, line: str, size: float, angle: float
    ) -> None:
        # Agg counts y downwards.
        place = Affine2D().scale(size * self.dpi / POINTS_PER_INCH).rotate(math.radians(angle))
        place = place.scale(1, -1).translate(x, y)
        along = 0.0
        for piece in self._fonts.pieces(line):
            font = FontProperties(fname=piece.file, size=size * piece.size)
            # Agg would drop a leading space.
            text = piece.text.lstrip(" ")
            indent = self._fonts.width(piece.text.removesuffix(text), piece.size)
            left, baseline = place.transform((along + indent, piece.rise))
            RendererAgg.draw_text(self, gc, left, baseline, text or " ", font, angle)
            along += piece.width
