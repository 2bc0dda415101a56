"""The JSON of a baseline, which may be compressed."""

import json
from pathlib import Path
from typing import Any

from matchaudit.errors import InputError
from matchaudit.files.compression import decompressed


def read_baseline_json(path: str, format: str) -> dict[str, Any]:
    """The file's object, if its `format` is this one. Otherwise an `InputError`."""
    try:
        document = json.loads(b"".join(decompressed(iter([Path(path).read_bytes()]))))
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}", path) from None
    except json.JSONDecodeError as error:
        raise InputError(f"not a baseline: bad JSON ({error.msg})", path, error.lineno) from None
    except (ValueError, RecursionError, EOFError):
        raise InputError("not a baseline: it cannot be read as JSON", path) from None
    if not isinstance(document, dict) or document.get("format") != format:
        raise InputError(f'not a baseline: it lacks "format": "{format}"', path)
    return document
