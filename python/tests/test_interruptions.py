"""Ctrl-C at any moment, greenlets, forks, and threads at the end of a program."""

import gc
import os
import signal
import subprocess
import sys
from pathlib import Path

import gevent
import numba
import numpy as np
import pytest
from scipy import stats
from seeding import mixed

import adaptive_rejection as ars


def normal(x):
    return -0.5 * x * x


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a fine timer")
def test_ctrl_c_jams_nothing_and_leaves_numpys_warnings_on():
    # Python drops an interruption that comes in a callback for other tests' garbage.
    gc.collect()
    rng, before, kept = np.random.default_rng(mixed(1)), np.geterr(), []
    sampler, chain = ars.Sampler(normal, any_shape=False), ars.Chain(lambda t: normal(t[0]), [0])
    mixture = stats.Mixture([stats.Normal(), stats.Normal(mu=3)])
    calls = [
        lambda: sampler.sample(rng=rng),
        lambda: sampler.sample(3, rng=rng),
        lambda: ars.draw(normal, rng=rng),
        lambda: ars.draw(lambda x: normal(x) + 0 / x, rng=rng),
        lambda: ars.draw_many(lambda x, _: normal(x), ars.WarmStart(2), rng=rng),
        lambda: chain.run(1, warm_up=0, rng=rng),
        lambda: ars.Sampler(mixture, scan=0),
    ]
    inherited = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        for trial in range(3_000):
            try:
                signal.setitimer(signal.ITIMER_REAL, 1e-5 * (1 + trial % 31))
                for _ in range(100_000):
                    calls[trial % len(calls)]()
                pytest.fail("an interruption was lost")
            except KeyboardInterrupt as error:
                # As a REPL does.
                kept.append(error)
            assert np.geterr() == before
            assert np.isfinite(sampler.sample(rng=rng)) and np.isfinite(chain.state[0])
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, inherited)


@numba.cfunc("float64(float64)")
def oscillating(x):
    return np.sin(1e12 * x)


@numba.cfunc("float64(intc, CPointer(float64))")
def joint(size, theta):
    return -np.sum(numba.carray(theta, size) ** 2)


HEIGHTS = np.random.default_rng(mixed(1)).random(1_000_000)
# In none of these does Python code run for long, which would hear the signal by itself.
LONG_WORK = {
    "a survey": lambda: ars.Sampler(oscillating, support=(0, 1), max_points=10**6),
    "a scan": lambda: ars.Sampler(abs, support=(0, 1), scan=10**8),
    "a table": lambda: ars.Sampler.from_log_log(np.arange(1, 3_000_001), np.tile(HEIGHTS, 3)),
    "a sort": lambda: ars.effective_draws(np.tile(HEIGHTS, 10)),
    "a warm-up": lambda: ars.Chain(joint, np.zeros(500), any_shape=True).run(1, rng=mixed(1)),
}


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a fine timer")
@pytest.mark.parametrize("work", LONG_WORK)
def test_a_signal_is_heard_again_and_again_during_compiled_work(work):
    frames = []

    def stop_at_the_tenth_in_one_call(_, frame):
        # A handler's frame is that of the Python code that is waiting for the library.
        frames.append((frame, frame.f_lasti))
        if frames[-10:] == [frames[-1]] * 10:
            raise KeyboardInterrupt
        signal.setitimer(signal.ITIMER_REAL, 1e-3)

    inherited = signal.signal(signal.SIGALRM, stop_at_the_tenth_in_one_call)
    try:
        signal.setitimer(signal.ITIMER_REAL, 1e-3)
        with pytest.raises(KeyboardInterrupt):
            LONG_WORK[work]()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, inherited)


PROGRAM = """
import threading, time
import numpy as np
import adaptive_rejection as ars

def slow(x):
    time.sleep(0.0005)
    return -x * x

class Lingering:
    def __init__(self, seconds):
        self.seconds = seconds

    def __del__(self, sleep=time.sleep):
        sleep(self.seconds)

def raises(kind):
    def target(x):
        local = Lingering(0.001)
        if np.any(x > 1):
            raise kind("far")
        return -x * x
    return target

def forever(call):
    while True:
        try:
            call()
        except (KeyError, ValueError):
            pass

shared, rng = ars.Sampler(slow, any_shape=False), np.random.default_rng()
for call in [
    lambda: ars.Sampler(slow),
    lambda: ars.Sampler(lambda x: np.array(-x * x)),
    lambda: ars.Sampler(slow, vectorized=True),
    lambda: ars.draw(slow, rng=rng),
    lambda: rng.random(1_000_000),
    lambda: ars.draw_many(lambda x, _: slow(x), ars.WarmStart(2)),
    lambda: ars.Chain(lambda t: slow(t[0]), [0]).run(10),
    lambda: shared.sample(1_000_000),
    lambda: shared.sample(rng=1),
    lambda: ars.Sampler(raises(KeyError)),
    lambda: ars.Sampler(raises(ValueError)),
    lambda: ars.Sampler(raises(ValueError), vectorized=True),
    lambda: ars.draw_many(lambda x, _: raises(ValueError)(x), 2),
    lambda: ars.Sampler(lambda x: -x * x + 0 * {True: 0}[abs(x - 1) > 1e-5]).sample(10**7),
]:
    threading.Thread(target=forever, args=[call], daemon=True).start()

# The threads wake while the interpreter is ending.
lingering = Lingering(0.1)
time.sleep(0.2)
"""


def test_a_program_ends_cleanly_while_daemon_threads_are_drawing():
    for _ in range(3):
        ended = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, timeout=60)
        assert (ended.returncode, ended.stderr) == (0, b"")


def test_greenlets_whose_targets_yield_keep_to_their_own():
    def job(mean, size):
        def yielding(x):
            gevent.sleep(0)
            return normal(x - mean)

        draws = ars.Sampler(yielding, any_shape=mean > 0).sample(size, rng=mixed(1))
        steps = [ars.draw(yielding, rng=mixed(seed)) for seed in range(50)]
        return np.abs(np.append(draws, steps) - mean).max()

    before = np.geterr()
    jobs = [gevent.spawn(job, mean, size) for mean in (-100, 100) for size in (10, 100_000)]
    assert max(each.get() for each in jobs) < 6
    assert np.geterr() == before


FORKING = """
import os, sys, threading
import adaptive_rejection as ars

is_inside, may_go = threading.Semaphore(0), threading.Event()

def waits(x):
    if threading.current_thread() is not threading.main_thread():
        is_inside.release()
        may_go.wait()
    return -x * x

sampler, chain = ars.Sampler(waits), ars.Chain(lambda t: waits(t[0]), [0])
for work in [lambda: sampler.sample(100_000), lambda: chain.run(1_000)]:
    threading.Thread(target=work).start()
    is_inside.acquire()
if not os.fork():
    print(abs(sampler.sample(1_000, rng=int(sys.argv[1]))).max() < 4, flush=True)
    try:
        chain.run(1)
    except ars.Error as error:
        print(error, flush=True)
    os._exit(0)
may_go.set()
os.wait()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")
def test_a_child_does_not_wait_for_its_parents_threads():
    ended = subprocess.run(
        [sys.executable, "-c", FORKING, str(mixed(1))], capture_output=True, timeout=60
    )
    assert ended.stdout.startswith(b"True\nthis chain was running when the process forked")


YIELDING_BARS = """
import io, sys, gevent, numba
import adaptive_rejection as ars

class Yielding(io.StringIO):
    def write(self, text):
        gevent.sleep(0)
        return super().write(text)

joint = numba.cfunc("float64(intc, CPointer(float64))")(lambda n, t: -0.5 * t[0] ** 2)
sys.stderr = Yielding()
runs = [ars.Chain(joint, [0]).run for _ in range(3)]
jobs = [gevent.spawn(run, 1_000 * 9**i, progress=True, rng=i) for i, run in enumerate(runs)]
gevent.joinall(jobs)
print([len(job.value) if job.successful() else job.exception for job in jobs])
"""


def test_greenlets_whose_progress_bars_yield_run_compiled_chains():
    printed = subprocess.check_output([sys.executable, "-c", YIELDING_BARS], text=True, timeout=120)
    assert printed == "[1000, 9000, 81000]\n"


ADVISED = """
import adaptive_rejection as ars, numpy as np
table = ars.DiscreteSampler.from_weights(np.broadcast_to(1.0, 2_000_000))
print(sum(line.startswith("VmFlags") and " hg" in line for line in open("/proc/self/smaps")))
"""


@pytest.mark.skipif(not Path("/sys/kernel/mm/transparent_hugepage").exists(), reason="it has none")
def test_huge_pages_follow_numpys_variable():
    def regions(value):
        environment = os.environ | {"NUMPY_MADVISE_HUGEPAGE": value}
        return int(subprocess.check_output([sys.executable, "-c", ADVISED], env=environment))

    assert regions("0") == 0 < regions("1")
