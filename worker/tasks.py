"""The one Celery task. A spawned child inherits nothing, so it imports this module by name."""

import contextlib
from functools import cache

from celery import Task, shared_task
from kombu.exceptions import OperationalError

from pilecal.store import Store
from worker import logs
from worker.runner import Runner

TASK = "pilecal.run_next_chunk"


@cache
def _runner(database_url: str, log_level: str) -> Runner:
    """First called in the child, so its connections are its own."""
    logs.configure(log_level)
    return Runner(Store(database_url))


def run_next_chunk(task: Task) -> None:
    settings = task.app.conf
    if _runner(settings.pilecal_database_url, settings.pilecal_log_level).run_next_chunk():
        # Pass the call on, so a job goes on without a server. If this fails, one will call.
        with contextlib.suppress(OperationalError):
            task.app.send_task(TASK)


shared_task(name=TASK, bind=True)(run_next_chunk)
