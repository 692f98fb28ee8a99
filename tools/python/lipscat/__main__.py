"""The lipscat command."""

import os
import sys

from . import _core
from ._data import require_readers


def main() -> int:
    try:
        require_readers()
    except ImportError as error:
        sys.exit(f"lipscat: error: {error}")
    return _core.run_program([b"lipscat", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
