"""Run as a script on an .xls file, to see whether reading it would end the process.

The format has no checksums, and on a damaged size the reader aborts instead of raising an error.
"""

import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook

_MEMORY_BYTES = 2 << 30  # so that a damaged size fails at once, and does not use up the machine's memory

if __name__ == "__main__":
    if sys.platform == "linux":
        import resource

        with suppress(ValueError):  # a lower cap is in force already
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    for name in book.sheet_names:
        book.get_sheet_by_name(name).to_python(skip_empty_area=False)
