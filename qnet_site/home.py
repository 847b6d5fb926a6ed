"""The data folder, and the secret that lives in it."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import platformdirs

from experimentdb.core.errors import InputError


def data_folder() -> Path:
    """Return QNET_HOME, or else the user's data folder for qnet. Create it if it is missing."""
    folder = Path(os.environ.get("QNET_HOME") or platformdirs.user_data_path("qnet")).expanduser()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make {folder}: {error.strerror}", "QNET_HOME") from None
    return folder.resolve()


def secret_key(folder: Path) -> str:
    """Return Django's secret key, from a file that is made on first use and only its owner can read."""
    path = folder / "secret-key"
    if not path.exists():
        with NamedTemporaryFile("w", dir=folder) as fresh, suppress(FileExistsError):
            fresh.write(secrets.token_urlsafe(50))
            fresh.flush()
            os.link(fresh.name, path)  # Of two first starts, one wins and both use its key.
    return path.read_text().strip()
