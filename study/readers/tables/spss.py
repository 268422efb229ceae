"""Cells of an SPSS .sav file, through pyreadstat."""

import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

from study.errors import StudyError
from study.readers.encoding import tidy
from study.readers.failures import COPY_AGAIN, shown
from study.readers.limits import MAX_TABLE_ROWS
from study.readers.numbers import number_text
from study.readers.options import TableOptions
from study.readers.tables import spss_process
from study.readers.tables.grid import Grid, check_size

SIGNATURES = (b"$FL2", b"$FL3")


def read_spss(path: Path, options: TableOptions) -> Grid:
    """A column whose every value has a label reads as those labels. Declared missing values are blank."""
    variables = _read_variables(path, options.encoding)
    header = tuple(_spell(variable["name"]) for variable in variables)
    columns, codes, numbers = [], {}, set()
    for name, variable in zip(header, variables, strict=True):
        check_size(path.name, len(variable["values"]), len(variables))
        texts = [_spell(value) for value in variable["values"]]
        numbers |= {_spell(value) for value in set(variable["values"]) if isinstance(value, float)}
        labels = {_spell(code): _spell(label) or _spell(code) for code, label in variable["value_labels"]}
        if labels and set(texts) - {""} <= labels.keys():
            codes[name], texts = texts, [labels[text] if text else "" for text in texts]
        columns.append(texts)
    cases = [(number, row) for number, row in enumerate(zip(*columns, strict=False), 1) if any(row)]
    return Grid(
        [header, *(row for _, row in cases)],
        [0, *(number for number, _ in cases)],
        stored_numbers=frozenset(numbers),
        codes={name: [texts[number - 1] for number, _ in cases] for name, texts in codes.items()},
        labels={_spell(each["name"]): _spell(each["label"]) for each in variables if each["label"]},
        header_is_first=True,
    )


def _read_variables(path: Path, encoding: str | None) -> list[dict[str, Any]]:
    # -P keeps this folder, whose modules have everyday names, off the script's import path.
    script = [sys.executable, "-P", spss_process.__file__, str(path), str(MAX_TABLE_ROWS + 1), encoding or ""]
    result = subprocess.run(script, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if result.returncode:
        said = result.stderr.decode(errors="replace").strip().rpartition("\n")[2].partition(": ")[2]
        step = "Name its encoding with --encoding." if "encod" in said or "decod" in said else COPY_AGAIN
        cause = f" ({shown(said, 120)})" if said else ""
        raise StudyError(f"{path.name} looks like an SPSS file, but is damaged or cut short{cause}. {step}")
    return json.loads(result.stdout)


def _spell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return "" if math.isnan(value) else number_text(value)
    return tidy(str(value)).strip()
