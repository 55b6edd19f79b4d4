"""Workers as Celery processes. A message only says "look in the database".

So a lost message costs a moment and a doubled one nothing, the queue stays short however large
the jobs are, and there is no use for late acknowledgements or a result backend.
"""

import os

import billiard
from celery import Celery
from kombu.transport import redis, virtual

from worker import broker, tasks

QUEUE = "pilecal"
MOST_QUEUED = 32


def create_app(broker_url: str) -> Celery:
    # Celery puts these above any setting, and reads them afresh at each connection.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    address, tls = broker.read_url(broker_url)
    app = Celery("pilecal", broker=address, set_as_current=False, fixups=[])
    app.conf.update(
        broker_use_ssl=tls,
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        # A frozen Redis accepts connections and then says nothing.
        broker_transport_options={
            "socket_timeout": 2,
            "socket_connect_timeout": 2,
            "max_retries": 0,
        },
    )
    return app


class CeleryWorkers:
    def __init__(self, broker_url: str) -> None:
        self._app = create_app(broker_url)

    def wake(self, chunks: int) -> None:
        with self._app.connection_for_write() as connection:
            queued = connection.default_channel.queue_declare(
                QUEUE, durable=True, auto_delete=False
            ).message_count
            for _ in range(min(chunks, MOST_QUEUED) - queued):
                self._app.send_task(tasks.TASK, connection=connection)

    def check(self) -> None:
        with self._app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)

    def close(self) -> None:
        self._app.close()


class _ForgivingQoS(redis.QoS):
    """Kombu keeps a message whose acknowledgement failed in its prefetch window for good.

    After a moment without Redis, the worker would look healthy and never take another.
    """

    def ack(self, delivery_tag: str) -> None:
        try:
            super().ack(delivery_tag)
        finally:
            virtual.QoS.ack(self, delivery_tag)


def run_worker(broker_url: str, database_url: str, concurrency: int, log_level: str) -> None:
    redis.Channel.QoS = _ForgivingQoS
    app = create_app(broker_url)
    app.conf.update(
        imports=[tasks.__name__],
        pilecal_database_url=database_url,
        pilecal_log_level=log_level,
        worker_proc_alive_timeout=120,  # a spawned child must first import SciPy
    )
    if billiard.get_start_method() != "fork":
        os.environ["FORKED_BY_MULTIPROCESSING"] = "1"  # or older Celery leaves a child half set up
    options = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    app.worker_main(
        ["--quiet", "worker", f"--concurrency={concurrency}", f"--loglevel={log_level}", *options]
    )
