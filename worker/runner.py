"""The chunk function: claim a chunk from the database, run it, store what it gave."""

import contextlib
import logging
import threading
import time
from collections.abc import Iterator
from functools import lru_cache

from pilecal.core.errors import CalculationError, PilecalError
from pilecal.running.plan import Plan
from pilecal.store import Store
from pilecal.store.database import UNAVAILABLE, NotFoundError
from pilecal.store.jobs import LEASE_SECONDS, Claim
from worker import logs
from worker.outages import OutageLog

MOST_ATTEMPTS = 5
log = logging.getLogger("pilecal.worker")


class Runner:
    def __init__(self, store: Store) -> None:
        self.store = store
        self._outage = OutageLog(
            log, "The database is unavailable (%s). The work waits.", "The database is back."
        )
        # Jobs take turns, and a plan holds matrices that are worth keeping between chunks.
        self._plan = lru_cache(maxsize=4)(self._load_plan)

    def run_next_chunk(self) -> bool:
        """Whether there was one."""
        try:
            claim = self.store.jobs.claim()
            if claim is not None:
                with self._holding(claim):
                    self._attempt(claim)
        except UNAVAILABLE as error:
            self._outage.failed(error)
            return False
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
            log.info("The job was cancelled or deleted.")
        except PilecalError as error:
            self._fail(claim, "no_answer", str(error))
        except UNAVAILABLE:
            raise
        except Exception as error:
            log.exception("Attempt %d crashed.", claim.attempt)
            if claim.attempt < MOST_ATTEMPTS:
                self.store.jobs.renew(claim, 0)
            else:
                reason = f"crashed {MOST_ATTEMPTS} times with {type(error).__name__}"
                self._fail(claim, "chunk_crashed", f"Chunk {claim.number} {reason}. See the log.")

    def _run(self, claim: Claim) -> None:
        started = time.perf_counter()
        plan = self._plan(claim.job)
        if claim.number < plan.chunks:
            self.store.jobs.record(claim, plan.run_chunk(claim.number))
            log.info("Done in %.2f s, on attempt %d.", time.perf_counter() - started, claim.attempt)
        else:
            answer = plan.finish(self.store.jobs.tallies(claim.job, plan.chunks))
            if self.store.calibrations.end(
                claim.job, "succeeded", result=answer.model_dump(mode="json")
            ):
                log.info("The job succeeded.")

    def _load_plan(self, job: str) -> Plan:
        stored = self.store.calibrations.get(job, "calculation", "request", "chunks_total")
        plan = Plan(stored["calculation"], stored["request"])
        if plan.chunks != stored["chunks_total"]:
            raise CalculationError("Another version of pilecal planned this job. Submit it again.")
        return plan

    def _fail(self, claim: Claim, code: str, message: str) -> None:
        log.error("The job failed: %s", message)
        self.store.calibrations.end(claim.job, "failed", error={"code": code, "message": message})

    @contextlib.contextmanager
    def _holding(self, claim: Claim) -> Iterator[None]:
        """Keep the lease alive, and name the chunk in the log."""
        done = threading.Event()

        def beat() -> None:
            while not done.wait(LEASE_SECONDS / 4):
                with contextlib.suppress(*UNAVAILABLE):
                    self.store.jobs.renew(claim)

        threading.Thread(target=beat, daemon=True).start()
        token = logs.context.set(f"job={claim.job} chunk={claim.number}")
        try:
            yield
        finally:
            logs.context.reset(token)
            done.set()
