"""Kombu's filesystem transport, with messages that appear and are taken in one step.

With Kombu's own, a reader can take a file that is still empty, and then crashes. It also keeps
its bindings in files, which a full disk leaves empty and unreadable. Here they stay in memory.
"""

import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads


class Channel(filesystem.Channel):
    supports_fanout = False  # Only then would one process need another's bindings.
    get_table = virtual.Channel.get_table

    def _put(self, queue: str, message: Any, **_: Any) -> None:  # type: ignore[override]
        partial = Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4().hex}"
        try:
            partial.write_text(dumps(message))
            partial.rename(f"{partial}.{queue}.msg")
        finally:
            partial.unlink(missing_ok=True)  # A full disk leaves an empty file.

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            # Another reader may have taken the file, or a crash may have cut it short.
            with suppress(FileNotFoundError, ValueError):
                data = path.read_bytes()
                path.unlink()
                return loads(data)
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
