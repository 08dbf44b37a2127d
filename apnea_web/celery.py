"""The Celery application, as the web processes use it to send wake-ups."""

from typing import Any

from celery import Celery
from django.conf import settings

from apnea_web import use_default_settings

use_default_settings()


def _configuration() -> dict[str, Any]:
    return {
        "broker_url": settings.BROKER_URL,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        # Nothing waits long for a broker that is away or frozen.
        "broker_transport_options": {
            "socket_connect_timeout": 2,
            "socket_timeout": 5,
            "max_retries": 0,
        },
        "accept_content": ["json"],
        "task_ignore_result": True,
        "task_soft_time_limit": settings.JOB_TIME_LIMIT_S,
        "task_time_limit": settings.JOB_TIME_LIMIT_S + 60,
        # A busy worker leaves the next night to an idle one.
        "worker_prefetch_multiplier": 1,
        "worker_disable_prefetch": True,
        # In kilobytes: a process that a long recording has swollen is replaced.
        "worker_max_memory_per_child": 1_000_000,
        # A running analysis needs no broker.
        "worker_cancel_long_running_tasks_on_connection_loss": False,
        "worker_hijack_root_logger": False,
        "worker_enable_remote_control": False,
    }


app = Celery("apnea_web")
app.add_defaults(_configuration)
