"""Makes qnet's Celery app the one that jobs are sent through."""

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "qnet_site"

    def ready(self) -> None:
        from qnet_site.celery import app

        app.set_default()
