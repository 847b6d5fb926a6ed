"""The Celery app: on Redis where that is configured, else on a folder in QNET_HOME."""

from celery import Celery
from django.conf import settings

app = Celery("qnet")
app.conf.update(
    task_serializer="json",
    accept_content=["json"],
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
    # A worker that reconnects by itself may get no more messages. So it ends, and is replaced.
    broker_connection_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
)
if settings.REDIS_URL:
    app.conf.broker_url = settings.REDIS_URL
    app.conf.broker_transport_options = {
        "global_keyprefix": settings.QNET_REDIS_PREFIX,
        "socket_connect_timeout": 3,
        "socket_timeout": 10,
        "interval_max": 2,
        # A worker whose acknowledgement fails in Redis never asks for another message. None is
        # needed there, since lost jobs are sent again from the database.
        "ack_emulation": False,
    }
else:
    _folder = settings.QNET_HOME / "broker"
    _folder.mkdir(exist_ok=True)
    app.conf.broker_url = "filesystem://localhost"
    app.conf.broker_transport = "experimentdb.jobs.folder_broker:Transport"
    app.conf.broker_transport_options = {
        "data_folder_in": str(_folder),
        "data_folder_out": str(_folder),
        "polling_interval": 0.1,
    }
app.autodiscover_tasks()
