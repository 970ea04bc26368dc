"""How each of our processes begins and ends, whether a user or the supervisor started it."""

import errno
import io
import os
import resource
import sys
from collections.abc import Callable
from contextlib import suppress

from bus.errors import BadInput, CannotStart
from bus.text import printable

# Numeric libraries otherwise start a spinning thread a core, in every process.
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OPEN_FILES = 10_240  # each bed of text keeps scratch files open, and a shell may allow only 256


def run(main: Callable[[], object]) -> None:
    for name in _THREADS:
        os.environ.setdefault(name, "1")
    _allow_open_files()
    if isinstance(sys.stdout, io.TextIOWrapper):  # a bed's name may hold what the locale cannot
        sys.stdout.reconfigure(errors="replace")
    try:
        main()
    except (BadInput, CannotStart) as error:
        print(f"bedside: {printable(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, BadInput) else 1)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        print(f"bedside: {error.filename or 'output'}: {error.strerror}. Make room for it.", file=sys.stderr)
        os._exit(2)  # or Python would try again to flush what it holds
    except KeyboardInterrupt:
        sys.exit(130)


def _allow_open_files() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < _OPEN_FILES:
        with suppress(ValueError, OSError):
            most = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _OPEN_FILES)
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
