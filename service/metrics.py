"""Prometheus metrics: this server's requests, and the condition of what it rests on."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.registry import Collector

from service.monitor import Condition


class _Gauges(Collector):
    def __init__(self, condition: Condition) -> None:
        self._condition = condition

    def collect(self) -> Iterator[Gauge]:
        backlog, writable, broker_up, unattended = self._condition
        yield Gauge("pilecal_database_up", "Whether the database answers.", backlog is not None)
        yield Gauge("pilecal_database_writable", "Whether the database takes writes.", writable)
        yield Gauge("pilecal_broker_up", "Whether the broker answers, or none is used.", broker_up)
        if backlog is None:
            return
        jobs = Gauge("pilecal_jobs", "Unfinished jobs.", labels=["status"])
        for status, count in backlog.jobs.items():
            jobs.add_metric([status], count)
        yield jobs
        yield Gauge("pilecal_chunks_waiting", "Chunks that a worker could start.", backlog.chunks)
        yield Gauge(
            "pilecal_jobs_unattended_seconds",
            "How long chunks have waited with no worker running any.",
            unattended,
        )


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self.requests = Histogram(
            "pilecal_request_seconds",
            "Time to answer a request, by the route's operation id.",
            ["operation", "status"],
            buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 60),
            registry=self._registry,
        )

    def text(self, condition: Condition) -> bytes:
        gauges = CollectorRegistry()
        gauges.register(_Gauges(condition))
        return generate_latest(gauges) + generate_latest(self._registry)
