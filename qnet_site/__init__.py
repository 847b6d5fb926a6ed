"""Settings, URLs, the Celery app and its workers: wiring, no logic."""
