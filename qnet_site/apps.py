"""Wires in the Celery app, and the samplers as solvers of control loops."""

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "qnet_site"

    def ready(self) -> None:
        from annealing.services.control import register
        from qnet_site.celery import app

        app.set_default()
        register()
