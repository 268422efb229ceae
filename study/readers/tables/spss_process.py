"""A script that prints an SPSS file as JSON. It runs apart, since pyreadstat can crash on a damaged file.

Its arguments are the file, the most rows to read, and the encoding or an empty text.
"""

import json
import sys
from pathlib import Path


def main(path: str, row_limit: str, encoding: str) -> None:
    import pyreadstat

    with Path(path).open("rb") as file:
        values, about = pyreadstat.read_sav(
            file, encoding=encoding or None, row_limit=int(row_limit), output_format="dict"
        )
    variables = [
        {
            "name": name,
            "label": about.column_names_to_labels.get(name),
            "values": list(values[name]),
            "value_labels": list(about.variable_value_labels.get(name, {}).items()),
        }
        for name in about.column_names
    ]
    sys.stdout.write(json.dumps(variables, default=lambda moment: str(moment).removesuffix(" 00:00:00")))


if __name__ == "__main__":
    main(*sys.argv[1:])
