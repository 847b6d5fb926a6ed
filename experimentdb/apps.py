"""Hands settings to the plain core, which cannot read them itself."""

from django.apps import AppConfig
from django.conf import settings

from experimentdb.core.machine import track_libraries


class ExperimentDbConfig(AppConfig):
    name = "experimentdb"

    def ready(self) -> None:
        track_libraries(settings.QNET_LIBRARIES)
