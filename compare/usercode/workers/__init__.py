"""Worker processes, in which a hang or a crash costs one call and nothing else."""

from compare.usercode.workers.pool import LocalWorkers, available_cores
from compare.usercode.workers.process import TimedOutError, Worker, WorkerDiedError, check_timeout

__all__ = [
    "LocalWorkers",
    "TimedOutError",
    "Worker",
    "WorkerDiedError",
    "available_cores",
    "check_timeout",
]
