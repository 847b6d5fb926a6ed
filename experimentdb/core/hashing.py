"""Identity by content."""

import hashlib
import json
from typing import Any

import numpy as np


def content_hash(*parts: Any) -> str:
    """SHA-256 of arrays and JSON values, the same on every platform."""
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            data = part.astype("<f8" if part.dtype.kind == "f" else "<i8").tobytes()
        else:
            data = json.dumps(part, sort_keys=True, separators=(",", ":")).encode()
        digest.update(len(data).to_bytes(8, "little") + data)
    return digest.hexdigest()


def derived_seed(*parts: Any) -> int:
    """A seed for one named piece of work, below 2^31 as Ocean requires."""
    return int(content_hash(*parts)[:8], 16) >> 1


def stored_form(value: Any) -> Any:
    """Return the value as it is hashed for a row.

    Tuples become lists and 1.0 becomes 1, since JSON columns do not keep them apart.
    """
    if isinstance(value, list | tuple):
        return [stored_form(item) for item in value]
    if isinstance(value, dict):
        return {key: stored_form(item) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() else value
