"""What the lines above a plain file's numbers say: names, units, and perhaps the rate."""

import re

from study.readers.numbers import is_number
from study.readers.recordings.labels import TIME_UNITS, Label
from study.readers.recordings.text.columns import SPACES
from study.readers.recordings.text.layout import STATED_RATE, Cells, Content, Layout, split

_UNIT = re.compile(
    r"[(\[].*[)\]]|[mµμuk]?(v|s)|volts?|a\.?u\.?|n\.?u\.?|units?|%|-|bpm|mmhg|adc|raw|text|.*mm:ss.*"
)
_LISTED = re.compile(
    r"\W*(?P<key>labels?|columns|channels?|signals?|units?)\s*(:=|:|=)(?P<items>.+)", re.IGNORECASE
)
_CALIBRATED = {"CAL", "UNCAL", "RAW", ""}
"""Shimmer's older exports have a row of these between the names and the units."""
_PERSONAL = re.compile(r"\b(name|patient|client|subject|participant|born|birth\w*|dob|proband|klient)\b")


def find_labels(layout: Layout) -> list[Label]:
    """Return a label for each column, and for any named column to their right that is empty so far."""
    lines = _header_lines(layout)
    rows = [_without_run(_cells(line, layout)) for line in lines[-3:]]
    if len(rows) == 3 and set(rows[1]) <= _CALIBRATED:
        del rows[1]
    rows = rows[-2:]
    units: Cells = []
    if rows and _lacks_row_number(rows[-1], layout):
        rows[-1].insert(0, "")
    if len(rows) == 2 and _is_units(rows[1], rows[0]) and _is_names(rows[0], layout):
        units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell) for cell in rows.pop()]
    # Above a single column, a line with a blank one under it is a title.
    is_title = len(layout.contents) == 1 and bool(lines) and not layout.above[-1].strip()
    names = rows[-1] if rows and _is_names(rows[-1], layout) else []
    if is_title and names and len(re.findall(r"[^\s,;]+", names[0])) > 1 and not Label(names[0]).is_interval:
        names = []
    # A lone name may be a title, and a line that calls itself the labels cannot.
    if (
        (listed := _listed(layout, units=False))
        and len(names) < 2
        and not any(Label(name).is_wave for name in names)
    ):
        names, units = listed, _listed(layout, units=True)
    width = max(len(layout.contents), len(names))
    names, units = (cells + [""] * (width - len(cells)) for cells in (names, units))
    return [Label(name, unit or _unit_in(name)) for name, unit in zip(names, units, strict=False)]


def has_row_of_names(layout: Layout) -> bool:
    """Whether plain names or units stand over the columns, and not a list of labels or Logger Pro's runs."""
    rows = [_cells(line, layout) for line in _header_lines(layout)[-2:]]
    if rows and _lacks_row_number(rows[-1], layout):
        rows[-1].insert(0, "")
    has_units = len(rows) == 2 and _is_units(rows[1], rows[0]) and _is_names(rows[0], layout)
    return has_units or (bool(rows) and _is_names(rows[-1], layout))


def _header_lines(layout: Layout) -> list[str]:
    return [line for line in layout.above if line.strip(' \t,;|"') and not line.startswith(("```", "sep="))]


def _listed(layout: Layout, units: bool) -> Cells:
    """Return the items of a line such as `# Labels:= ECG Resp`, if it has one for each column."""
    width = sum(kind is not Content.NOTHING for kind in layout.contents)
    for line in layout.above:
        if (found := _LISTED.fullmatch(line)) and found["key"].casefold().startswith("unit") == units:
            for separator in (r"[\t,;]", r"\s"):
                items = [item.strip(" '\"[]") for item in re.split(separator, found["items"]) if item.strip()]
                if len(items) == width and not any(map(is_number, items)):
                    return items
    return []


def stated_rate_hz(layout: Layout) -> float | None:
    """Return the rate of a line such as `# Sampling rate: 250 Hz`."""
    for line in layout.above:
        if (found := STATED_RATE.search(line)) and float(found["rate"].replace(",", ".")):
            kilo = found["kilo"] or "k" in (found["unit"] or "").lower()
            return float(found["rate"].replace(",", ".")) * (1000 if kilo else 1)
    return None


def _cells(line: str, layout: Layout) -> Cells:
    line = re.sub(r"^\s*(#|%|//) *(?=[\w\"'])", "", line)
    if layout.separator == SPACES:
        line = re.sub(r" +(?=[(\[])", "", line)
    return [cell.strip("'") for cell in split(line, layout.separator)]


def _without_run(cells: Cells) -> Cells:
    """Logger Pro puts its run before each name, as in `Latest: Time (s)`. Only several runs need it."""
    runs = [cell.partition(": ")[0] for cell in cells if ": " in cell]
    if runs and all(runs.count(run) > 1 for run in runs):
        return [
            cell.split(": ", 1)[-1] if len(set(runs)) == 1 else cell.replace(": ", " ", 1) for cell in cells
        ]
    return cells


def _unit_in(name: str) -> str:
    found = re.search(r"[(\[]([^()\[\]]+)[)\]]$", name)
    return found[1].strip() if found else ""


def _lacks_row_number(names: Cells, layout: Layout) -> bool:
    """R's write.table numbers the rows in quotation marks, and leaves that column out of the header."""
    return (
        len(names) == len(layout.contents) - 1
        and layout.above[-1].startswith('"')
        and [row[0] for row in layout.rows[:3]] == ["1", "2", "3"]
    )


def _is_units(cells: Cells, names: Cells) -> bool:
    """Units cannot all be listed, so it is enough that most are known, or that of the time is."""
    known = [not cell or cell.casefold() in TIME_UNITS or _UNIT.fullmatch(cell.casefold()) for cell in cells]
    if all(known):
        return True
    is_named = all(name or not cell for name, cell in zip(names, cells, strict=False))
    if len(cells) != len(names) or not is_named or any(Label(cell).is_wave for cell in cells):
        return False
    under = [name for name, cell, is_known in zip(names, cells, known, strict=True) if cell and is_known]
    return len(under) > len(cells) / 2 or any(Label(name).is_time for name in under)


def _is_names(cells: Cells, layout: Layout) -> bool:
    """Tell column names from a title or an export detail, which may hold a person's name."""
    valued = [at for at, kind in enumerate(layout.contents) if kind in (Content.NUMBERS, Content.CLOCK)]
    if not valued or len(cells) <= valued[-1] or not all(cells[at] for at in valued if at):
        return False
    if layout.separator == SPACES and len(cells) > len(layout.contents) + 1:
        return False
    is_detail = re.search(r":( |$)|=", cells[0]) or STATED_RATE.search(" ".join(cells))
    is_personal = 0 in valued and len(valued) <= 2 and _PERSONAL.search(Label(cells[0]).words)
    return not is_detail and not is_personal and not all(is_number(cell) for cell in cells if cell)
