import threading
import time

import pytest

from planar_oracle.support.parallel import for_each


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("count", [0, 1, 5000])
def test_each_task_runs_once(threads, count):
    done = []
    for_each(done.append, range(count), threads)
    assert sorted(done) == list(range(count))


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_stops_them_all(in_caller):
    caller, both_busy, started = threading.current_thread(), threading.Barrier(2, timeout=60), []

    def work(task):
        started.append(threading.current_thread())
        if task < 2:
            both_busy.wait()
            if (threading.current_thread() is caller) == in_caller:
                raise KeyboardInterrupt
        time.sleep(0.01)

    with pytest.raises(KeyboardInterrupt):
        for_each(work, range(3000), 2)
    assert len(started) < 3000
    assert [thread for thread in set(started) if thread.is_alive()] == [caller]
