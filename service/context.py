"""What a route may reach: the parts that `create_app` wired together."""

import threading
from dataclasses import dataclass

from fastapi import Request

from pilecal.store import Store
from service.metrics import Metrics
from service.monitor import Monitor
from service.settings import Settings
from service.waiting import Waiting
from worker.dispatcher import Dispatcher


@dataclass(frozen=True)
class Context:
    settings: Settings
    store: Store
    dispatcher: Dispatcher
    metrics: Metrics
    monitor: Monitor
    waiting: Waiting
    stopping: threading.Event


def context(request: Request) -> Context:
    found: Context = request.app.state.context
    return found
