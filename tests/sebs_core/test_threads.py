import threading

import pytest

from sebs_core.threads import on_threads, thread_count


@pytest.fixture(autouse=True)
def _three_threads(monkeypatch):
    monkeypatch.setenv("SEBS_THREADS", "3")


@pytest.mark.parametrize("count", [0, 1, 500])
def test_every_task_is_done_once(count):
    done = []
    on_threads(done.append, range(count))
    assert sorted(done) == list(range(count))


def test_an_error_on_another_thread_reaches_the_caller():
    caller = threading.current_thread()
    both_started = threading.Barrier(2, timeout=30)

    def fail_elsewhere(task):
        both_started.wait()
        if threading.current_thread() is not caller:
            raise ValueError("from the pool")

    with pytest.raises(ValueError, match="from the pool"):
        on_threads(fail_elsewhere, range(2))


def test_a_task_may_have_tasks_of_its_own_although_the_pool_is_full():
    done = []
    on_threads(lambda outer: on_threads(done.append, range(10 * outer, 10 * outer + 10)), range(20))
    assert sorted(done) == list(range(200))


def test_one_thread_means_the_callers_own(monkeypatch):
    monkeypatch.setenv("SEBS_THREADS", "1")
    used = set()
    on_threads(lambda task: used.add(threading.current_thread()), range(100))
    assert used == {threading.current_thread()}


def test_numbas_setting_counts_when_the_projects_own_is_absent(monkeypatch):
    with monkeypatch.context() as patch:  # Numba must not see its setting change when it next compiles.
        patch.setenv("NUMBA_NUM_THREADS", "5")
        assert thread_count() == 3
        patch.delenv("SEBS_THREADS")
        assert thread_count() == 5
