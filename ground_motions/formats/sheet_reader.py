"""A program that reads a workbook from its standard input, and prints each sheet's rows as JSON.

The library fills in every cell up to the furthest, and aborts its process if that takes too much memory. So it runs
apart from the user's session. This file imports nothing of the project, so that it starts at once.
"""

import io
import json
import sys
from contextlib import suppress

MOST_MEMORY = 3 * 2**30  # bytes, which is enough for the longest record that is read
DAMAGED = 3  # the exit status for a file that the library cannot read


def main() -> None:
    from python_calamine import CalamineWorkbook

    _limit_memory()
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        rows = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except MemoryError:
        raise
    except BaseException:  # a panic in the library is no Exception
        sys.exit(DAMAGED)
    json.dump(
        {name: ["\t".join(map(_cell, row)) for row in sheet] for name, sheet in rows.items() if sheet}, sys.stdout
    )


def _limit_memory() -> None:
    with suppress(
        ImportError, ValueError, OSError
    ):  # Windows has no such limit, and a lower one may stand already
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))


def _cell(value: object) -> str:
    if isinstance(value, float):  # an exponent keeps 1.507 from being taken for a number of thousands
        return str(int(value)) if value.is_integer() else f"{value:.15e}"
    return " ".join(str(value).split())


if __name__ == "__main__":
    main()
