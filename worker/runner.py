"""The chunk function: claim a chunk from the database, run it, store what it gave."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sqlalchemy as sa

from pilecal.core.errors import PilecalError
from pilecal.running.plan import Plan
from pilecal.store import Store
from pilecal.store.database import UNAVAILABLE, NotFoundError
from pilecal.store.jobs import LEASE_SECONDS, SMALL, Claim
from pilecal.store.migrate import SchemaError, require_current
from worker import logs
from worker.outages import OutageLog

MOST_ATTEMPTS = 5
TURN_CHUNKS = 10
log = logging.getLogger("pilecal.worker")


@dataclass
class _Turn:
    """A stay with one job. Its plan and matrices are made in the slowest chunk, so a turn ten
    times as long spends at most a tenth on them, however many jobs there are."""

    job: str | None = None
    seconds: float = 0.0
    slowest: float = 0.0

    @property
    def is_over(self) -> bool:
        return self.seconds >= TURN_CHUNKS * self.slowest


class Runner:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._outage = OutageLog(
            log, "The database is unavailable (%s). The work waits.", "The database is back."
        )
        self._plan = lru_cache(maxsize=4)(self._load_plan)  # small jobs may interrupt a turn
        self._turn = _Turn()
        self._refusal: str | None = None

    def run_next_chunk(self) -> bool:
        """Whether there was one."""
        try:
            require_current(self.store.engine)
            self._refusal = None
            claim = self.store.jobs.claim(None if self._turn.is_over else self._turn.job)
            if claim is not None:
                with self._holding(claim), self._timed(claim):
                    self._attempt(claim)
        except SchemaError as error:
            if self._refusal != str(error):
                self._refusal = str(error)
                log.error("This worker takes no jobs. %s", error)
            return False
        except UNAVAILABLE as error:
            self._outage.failed(error)
            return False
        if claim is not None:  # finding no work does not show that writes pass
            self._outage.worked()
        return claim is not None

    def _attempt(self, claim: Claim) -> None:
        if claim.attempt > MOST_ATTEMPTS:
            reason = f"Its worker died {MOST_ATTEMPTS} times. It may have run out of memory."
            self._fail(claim, "chunk_crashed", f"Chunk {claim.number} never finished. {reason}")
            return
        try:
            self._run(claim)
        except NotFoundError:
            log.info("The job was cancelled, deleted, or taken over by a later version.")
        except SchemaError:
            raise
        except PilecalError as error:
            require_current(self.store.engine)
            self._fail(claim, "no_answer", str(error))
        except UNAVAILABLE:
            with contextlib.suppress(*UNAVAILABLE):
                self.store.jobs.excuse(claim)  # a full disk must not fail the job as a crash
            raise
        except Exception as error:
            require_current(self.store.engine)
            log.exception("Attempt %d crashed.", claim.attempt)
            if claim.attempt < MOST_ATTEMPTS:
                self.store.jobs.renew(claim, 0)
            else:
                reason = f"crashed {MOST_ATTEMPTS} times with {type(error).__name__}"
                self._fail(claim, "chunk_crashed", f"Chunk {claim.number} {reason}. See the log.")

    def _run(self, claim: Claim) -> None:
        started = time.perf_counter()
        plan = self._plan(claim.job)
        if plan.chunks != claim.total:
            self.store.jobs.recut(claim, plan.chunks)
        elif claim.number < plan.chunks:
            tally = plan.run_chunk(claim.number)
            require_current(self.store.engine)
            self.store.tallies.record(claim, tally, plan)
            log.info("Done in %.2f s, on attempt %d.", time.perf_counter() - started, claim.attempt)
        else:
            answer = plan.finish(self.store.tallies.sums(claim))
            require_current(self.store.engine)
            if self.store.calibrations.end(
                claim.job, "succeeded", result=answer.model_dump(mode="json")
            ):
                log.info("The job succeeded.")

    def _load_plan(self, job: str) -> Plan:
        stored = self.store.calibrations.get(job, "calculation", "request")
        return Plan(stored["calculation"], stored["request"])

    def _fail(self, claim: Claim, code: str, message: str) -> None:
        log.error("The job failed: %s", message)
        self.store.calibrations.end(claim.job, "failed", error={"code": code, "message": message})

    @contextlib.contextmanager
    def _timed(self, claim: Claim) -> Iterator[None]:
        started = time.perf_counter()
        yield
        seconds = time.perf_counter() - started
        if claim.job != self._turn.job and claim.total - claim.number <= SMALL:
            return  # a small job only interrupts a turn
        if claim.job != self._turn.job or self._turn.is_over:
            self._turn = _Turn(claim.job)
        self._turn.seconds += seconds
        self._turn.slowest = max(self._turn.slowest, seconds)

    @contextlib.contextmanager
    def _holding(self, claim: Claim) -> Iterator[None]:
        """Keep the lease alive, and name the chunk in the log."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(LEASE_SECONDS / 4):
                with contextlib.suppress(sa.exc.SQLAlchemyError):
                    self.store.jobs.renew(claim)

        threading.Thread(target=beat, daemon=True).start()
        token = logs.context.set(f"job={claim.job} chunk={claim.number}")
        try:
            yield
        finally:
            logs.context.reset(token)
            done.set()
