"""Generators, and methods that pay no heed to the clock."""

import itertools
import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import qkp

INSTANCE = qkp.Instance.from_matrix([[5, 2, 0], [0, 3, 0], [0, 0, 1]], [1, 1, 1], 2)


def objectives(result):
    return [objective for _, objective in result.improvements]


def spin():
    while True:
        pass


def test_each_answer_is_checked_and_timed_and_the_best_is_kept():
    def search(instance, limits, seed):
        items = [2]
        yield items
        items[0] = 0  # the harness has its own copy
        yield items
        yield [1]
        time.sleep(0.05)
        yield qkp.Answer([0, 1], bound=10, metrics={"steps": 4})
        yield [2]

    result = qkp.solve(INSTANCE, search)
    assert (result.status, result.items, objectives(result)) == ("optimal", [0, 1], [1, 5, 10])
    assert result.improvements[1][0] + 0.05 <= result.seconds_to_best <= result.seconds
    assert result.metrics == {"steps": 4}


@pytest.mark.parametrize("n", [8, 200])
def test_a_long_stream_is_valued_as_each_answer_would_be_alone(n):
    random = np.random.default_rng(n)
    instance = qkp.Instance.from_matrix(random.integers(-9, 10, (n, n)), np.zeros(n), 0)
    flips = random.random((300, n)) < random.choice([0.01, 0.5], (300, 1))
    answers = [np.flatnonzero(row) for row in np.logical_xor.accumulate(flips)]
    result = qkp.solve(instance, qkp.supports("all")(lambda *_: iter(answers)))
    best_so_far = itertools.accumulate(map(instance.objective, answers), max)
    assert objectives(result) == sorted(set(best_so_far))


def test_a_generator_of_item_numbers_is_one_answer():
    assert qkp.solve(INSTANCE, lambda *_: (item for item in (1, 0))).items == [0, 1]
    assert qkp.solve(INSTANCE, lambda *_: (item for item in ())).objective == 0


@pytest.mark.parametrize("then", [lambda: None, spin, lambda: time.sleep(60)])
def test_a_generator_that_never_ends_is_stopped_and_has_not_failed(then):
    def search(instance, limits, seed):
        while True:
            yield [0]
            then()

    result = qkp.solve(INSTANCE, search, time_limit=0.1)
    assert (result.status, result.objective) == ("feasible", 5)


def test_a_function_that_never_ends_is_stopped_on_any_thread():
    with ThreadPoolExecutor(1) as pool:
        elsewhere = pool.submit(qkp.solve, INSTANCE, lambda *_: spin(), 0.01)
        here = qkp.solve(INSTANCE, lambda *_: time.sleep(60), 0.01)
    assert here.status == elsewhere.result().status == "time_limit"


def test_a_function_that_uses_its_whole_limit_is_feasible():
    result = qkp.solve(INSTANCE, lambda _, limits, __: time.sleep(limits.time) or [0], 0.05)
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("last", "objective", "message"),
    [(lambda: 1 / 0, 5, "ZeroDivisionError"), (lambda: [0, 1, 2], None, "over the capacity")],
)
def test_an_error_keeps_earlier_answers_but_a_false_claim_does_not(last, objective, message):
    def search(instance, limits, seed):
        yield [0]
        yield last()

    result = qkp.solve(INSTANCE, search)
    assert (result.status, result.objective) == ("error", objective)
    assert message in result.message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_best_answer_so_far(number):
    def search(instance, limits, seed):
        yield [0]
        os.kill(os.getpid(), number)
        time.sleep(60)

    before = signal.getsignal(number)
    with pytest.raises(qkp.Interrupted) as raised:
        qkp.solve(INSTANCE, search)
    assert (raised.value.result.status, raised.value.result.items) == ("feasible", [0])
    assert signal.getsignal(number) is before


def test_a_methods_own_worker_processes_can_be_terminated():
    def search(instance, limits, seed):
        worker = multiprocessing.get_context("fork").Process(target=time.sleep, args=[60])
        worker.start()
        time.sleep(0.2)
        worker.terminate()
        worker.join()
        return qkp.Answer([0], metrics={"exit": worker.exitcode})

    assert qkp.solve(INSTANCE, search).metrics == {"exit": -signal.SIGTERM}


def test_a_method_may_solve_other_instances_on_its_way():
    other = qkp.Instance.from_matrix([[99]], [1], 1)

    def search(instance, limits, seed):
        return qkp.solve(other, lambda *_: iter([[], [0]])).items

    assert objectives(qkp.solve(INSTANCE, search)) == [5]
