"""The data that releases stored, as a database or an archive to open."""

import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

STORED = Path(__file__).with_name("stored")


def restore_database(release, folder):
    """Put a release's database where a Site in this folder finds it. Gives each table's rows."""
    (folder / "home").mkdir()
    with closing(sqlite3.connect(folder / "home" / "qnet.sqlite3")) as database:
        database.executescript((STORED / release / "database.sql").read_text())
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for (name,) in tables
        }


def packed_archive(release, folder):
    """Write a release's study archive into the folder, and give its path."""
    members = STORED / release / "archive"
    with zipfile.ZipFile(folder / "study.zip", "w") as archive:
        for path in members.rglob("*.*"):
            archive.write(path, path.relative_to(members))
    return folder / "study.zip"
