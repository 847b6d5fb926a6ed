"""The admin's log named an API token by its key, which every curator could then read."""

from django.apps.registry import Apps
from django.db import migrations


def forget_keys(apps: Apps, schema_editor: object) -> None:
    entries = apps.get_model("admin", "LogEntry").objects
    entries.filter(content_type__app_label="authtoken").update(object_repr="API token")


class Migration(migrations.Migration):
    dependencies = [
        ("experimentdb", "0004_progress"),
        ("admin", "0003_logentry_add_action_flag_choices"),
    ]

    operations = [migrations.RunPython(forget_keys, migrations.RunPython.noop)]
