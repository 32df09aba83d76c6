"""Worker processes, in which a hang or a crash costs one call and nothing else."""

from compare.workers.pool import LocalWorkers, available_cores
from compare.workers.process import TimedOutError, Worker, WorkerDiedError, check_timeout

__all__ = [
    "LocalWorkers",
    "TimedOutError",
    "Worker",
    "WorkerDiedError",
    "available_cores",
    "check_timeout",
]
