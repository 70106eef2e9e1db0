"""launch.py LIMIT COMMAND...: run a command, then print its seconds, peak kilobytes and exit code.

A child's peak memory starts at its parent's size, so the parent has to be as small as this.
"""

import os
import signal
import sys
import time

start = time.perf_counter()
child = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm(int(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
print(f"\n{time.perf_counter() - start} {usage.ru_maxrss} {os.waitstatus_to_exitcode(status)}")
