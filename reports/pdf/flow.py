"""Breaks a column of strips into pages, in time that grows linearly with their number."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from reportlab.pdfgen.canvas import Canvas


@dataclass(frozen=True)
class Strip:
    """Something as wide as the text that is never cut: a line, a rule or a drawing."""

    height: float
    draw: Callable[[Canvas, float], None] | None = None
    """Takes the y of the strip's top. With None, the strip is space, which no page starts with."""
    keep: bool = False
    """No page ends after this strip, if that can be helped."""
    repeat: tuple["Strip", ...] = ()
    """What goes before it if it starts a page: the heads of its table."""
    floats: bool = False
    """It starts a figure, which may wait for the next page while the text goes on."""
    barrier: bool = False
    """It starts a section, so no figure waits beyond it."""
    new_page: bool = False


def space(height: float, *, keep: bool = False) -> Strip:
    return Strip(height, keep=keep)


def kept(strips: Iterable[Strip]) -> list[Strip]:
    """Return the strips, each tied to what follows it."""
    return [replace(strip, keep=True) for strip in strips]


def height_of(strips: Iterable[Strip]) -> float:
    return sum(strip.height for strip in strips)


def paginate(strips: Iterable[Strip], page_height: float) -> list[list[Strip]]:
    """Return the strips of each page."""
    pages = _Pages(page_height)
    for chunk in _chunks(strips):
        pages.add(chunk)
    pages.flush()
    return pages.pages


def _chunks(strips: Iterable[Strip]) -> Iterator[list[Strip]]:
    chunk: list[Strip] = []
    for strip in strips:
        chunk.append(strip)
        if not strip.keep:
            yield chunk
            chunk = []
    if chunk:
        yield chunk


class _Pages:
    def __init__(self, page_height: float) -> None:
        self.pages: list[list[Strip]] = [[]]
        self._height = self._room = page_height
        self._waiting: deque[Sequence[Strip]] = deque()

    def add(self, chunk: Sequence[Strip]) -> None:
        first = chunk[0]
        # A figure that is tied to a heading cannot wait, and must not overtake those that do.
        if first.barrier or any(strip.floats for strip in chunk[1:]):
            self.flush()
        if first.new_page and self.pages[-1]:
            self._turn()
        if first.floats:
            self._waiting.append(chunk)
            self._place_waiting()
        elif first.draw is None and len(chunk) == 1:
            self._put([replace(first, height=min(first.height, self._room))])
        else:
            self._place(chunk)

    def flush(self) -> None:
        """Place every figure that still waits."""
        while self._waiting:
            self._place(self._waiting.popleft(), before_waiting=True)

    def _place(self, chunk: Sequence[Strip], *, before_waiting: bool = False) -> None:
        repeat = chunk[0].repeat
        if len(chunk) > 1 and height_of([*repeat, *chunk]) > self._height:
            for strip in chunk:
                self._place([strip], before_waiting=before_waiting)
            return
        while not self._fits(chunk) and self.pages[-1]:
            self._turn()
            if repeat:
                self._put(repeat if height_of(repeat) < self._height / 2 else ())
                break
            if not before_waiting:
                self._place_waiting()
        self._put(chunk)

    def _place_waiting(self) -> None:
        while self._waiting and self._fits(self._waiting[0]):
            self._put(self._waiting.popleft())

    def _fits(self, chunk: Sequence[Strip]) -> bool:
        return height_of(chunk if chunk[-1].draw else chunk[:-1]) <= self._room + 1e-6

    def _put(self, strips: Iterable[Strip]) -> None:
        for strip in strips:
            if strip.draw or self.pages[-1]:
                self.pages[-1].append(strip)
                self._room -= strip.height

    def _turn(self) -> None:
        self.pages.append([])
        self._room = self._height
