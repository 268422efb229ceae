"""Cells of an SPSS .sav file, through pyreadstat."""

import math
from datetime import datetime
from pathlib import Path

from study.readers.encoding import tidy
from study.readers.failures import library_call
from study.readers.numbers import number_text
from study.readers.options import TableOptions
from study.readers.tables.grid import Grid, check_size

SIGNATURES = (b"$FL2", b"$FL3")


def read_spss(path: Path, options: TableOptions) -> Grid:
    """A column whose every value has a label reads as those labels. Declared missing values are blank."""
    import pyreadstat

    with library_call(path.name, "an SPSS file"), path.open("rb") as file:
        _, about = pyreadstat.read_sav(
            file, metadataonly=True, encoding=options.encoding, output_format="dict"
        )
        check_size(path.name, about.number_rows or 0, len(about.column_names))
        file.seek(0)
        values, about = pyreadstat.read_sav(file, encoding=options.encoding, output_format="dict")
    columns, codes, numbers = [], {}, set()
    header = tuple(map(_spell, about.column_names))
    for name, variable in zip(header, about.column_names, strict=True):
        texts = [_spell(value) for value in values[variable]]
        if about.readstat_variable_types[variable] != "string":
            numbers |= {text for text in texts if "." in text}
        labelled = about.variable_value_labels.get(variable, {})
        labels = {_spell(code): _spell(label) or _spell(code) for code, label in labelled.items()}
        if labels and set(texts) - {""} <= labels.keys():
            codes[name], texts = texts, [labels[text] if text else "" for text in texts]
        columns.append(texts)
    cases = [(number, row) for number, row in enumerate(zip(*columns, strict=True), 1) if any(row)]
    return Grid(
        [header, *(row for _, row in cases)],
        [0, *(number for number, _ in cases)],
        stored_numbers=frozenset(numbers),
        codes={name: [texts[number - 1] for number, _ in cases] for name, texts in codes.items()},
        labels={
            name: _spell(label) for name, label in zip(header, about.column_labels, strict=False) if label
        },
        header_is_first=True,
    )


def _spell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return "" if math.isnan(value) else number_text(value)
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return tidy(str(value)).strip()
