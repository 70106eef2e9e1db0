"""What this process may use of its machine: processors, memory, and further interpreters."""

import math
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

LIMIT_VARIABLES = (
    "SLURM_CPUS_PER_TASK",
    "SLURM_CPUS_ON_NODE",
    "NCPUS",
    "PBS_NUM_PPN",
    "NSLOTS",
    "LSB_DJOB_NUMPROC",
    "OMP_NUM_THREADS",
    "PYTHON_CPU_COUNT",
    "LOKY_MAX_CPU_COUNT",
)
"""By these Slurm, PBS, Grid Engine, LSF, HTCondor and the runners of workflows allot processors to a job."""
_ROOT = Path("/")
"""Linux describes the process and its control groups in `proc` and `sys` below this."""


def processors() -> int:
    """Count those that the affinity mask and the quotas of control groups leave."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        words = _words(group / "cpu.max")
        words = words or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(words) == 2 and all(map(str.isdecimal, words)):
            counts.append(round(int(words[0]) / int(words[1])))
    return max(1, min(counts))


def allotted_processors() -> int:
    """Count those that a run may take unasked. A caller that spreads its own work has none to spare."""
    multiprocessing = sys.modules.get("multiprocessing")
    is_worker = multiprocessing is not None and multiprocessing.parent_process() is not None
    if is_worker or threading.current_thread() is not threading.main_thread():
        return 1
    values = (os.environ.get(name, "").partition(",")[0].strip() for name in LIMIT_VARIABLES)
    return min([processors(), *(int(value) for value in values if value.isdecimal() and int(value))])


def own_memory() -> float:
    """Return the bytes that this process holds, or 0 if the system does not tell."""
    if (resident := _entry(_ROOT / "proc/self/status", "VmRSS:")) is not None:
        return 1024 * resident
    if sys.platform == "win32":
        return 0
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def free_memory() -> float:
    """Return the bytes that other processes could take. If only the total is known, half counts as free."""
    amounts = [math.inf]
    if (available := _entry(_ROOT / "proc/meminfo", "MemAvailable:")) is not None:
        amounts.append(1024 * available)
    elif hasattr(os, "sysconf"):
        with suppress(ValueError, OSError):
            amounts.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2)
    for group in _control_groups("memory"):
        for limit, used in ("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss"):
            if (words := _words(group / limit)) and words[0].isdecimal():
                amounts.append(int(words[0]) - (_entry(group / "memory.stat", used) or 0))
    return min(amounts)


def can_fork() -> bool:
    """That is safe only in a process with a single thread."""
    tasks = _ROOT / "proc/self/task"
    return sys.platform == "linux" and os.path.isdir(tasks) and len(os.listdir(tasks)) == 1


def has_interpreter() -> bool:
    """A frozen or embedding program offers none to start."""
    return Path(sys.executable or "").name.lower().startswith("python") and not hasattr(sys, "frozen")


def python_command(program: str) -> list[str]:
    """The program finds the same modules as this process, and never runs the caller's script."""
    return [sys.executable, "-c", f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; {program}"]


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's groups and of those above them, in both versions of cgroups."""
    for line in _text(_ROOT / "proc/self/cgroup").splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            yield from (_ROOT / "sys/fs/cgroup" / controllers / group for group in (own, *own.parents))


def _entry(file: Path, name: str) -> int | None:
    """Return the number that follows the name."""
    words = _words(file)
    return int(words[words.index(name) + 1]) if name in words else None


def _words(file: Path) -> list[str]:
    return _text(file).split()


def _text(file: Path) -> str:
    try:
        return file.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""
