import asyncio
import contextvars
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from asgiref.sync import sync_to_async

from mindoff_validation import MindoffValidationError, UnfinalizedError, ValidationError
from mindoff_validation import mo_validation_kit as kit


def gather(message):
    kit.ensure(False, msg=message, is_aggregate=True)


def drained():
    return [item["message"] for item in kit.finalize(return_mode="list")]


def messages(raised):
    return [failure.message for failure in raised.value.failures]


def outside_any_scope(function, *args):
    return contextvars.Context().run(function, *args)


def test_finalize_with_nothing_gathered():
    assert kit.finalize() is kit.finalize(return_mode="exception") is None
    assert kit.finalize(return_mode="list") == []


def test_finalize_raises_everything_and_resets():
    gather("a"), gather("b")
    with pytest.raises(MindoffValidationError) as raised:
        kit.finalize(code="MINE")
    assert (raised.value.code, raised.value.message) == ("MINE", "Aggregated Validation Failed")
    assert [item["message"] for item in raised.value.data] == ["a", "b"]
    assert drained() == []


def test_exception_mode_shows_call_sites():
    gather("a")
    with pytest.raises(
        ValidationError, match=r'test_gathering\.py", line \d+, in gather'
    ) as raised:
        kit.finalize(return_mode="exception", code="MINE")
    assert raised.value.code == "MINE"


def test_an_unknown_mode_and_reset_both_empty_the_buffer():
    gather("a")
    with pytest.raises(ValueError, match="return_mode"):
        kit.finalize(return_mode="lst")
    assert drained() == []
    gather("b")
    kit.reset()
    assert drained() == []


def test_aggregate_decorates_sync_and_async_functions():
    @kit.aggregate(code="MINE")
    def check():
        kit.ensure(False, msg="a")
        kit.ensure(False, msg="b", is_exception=True)

    @kit.aggregate(code="MINE")
    async def check_later():
        await asyncio.sleep(0)
        check.__wrapped__()

    gather("the caller's")
    for call in (check, check, lambda: asyncio.run(check_later())):
        with pytest.raises(MindoffValidationError) as raised:
            call()
        assert (raised.value.code, messages(raised)) == ("MINE", ["a", "b"])
    assert drained() == ["the caller's"]


def test_another_exception_leaves_aggregate_and_nothing_stays(caplog):
    @kit.aggregate()
    def crash():
        gather("a")
        raise OSError

    with pytest.raises(OSError):  # noqa: PT011
        crash()
    assert drained() == []
    assert "never finalized" in caplog.text


def test_an_inner_aggregate_joins_the_outer_one():
    @kit.aggregate()
    def check():
        gather("outer")
        with kit.aggregate(code="INNER"):
            gather("inner")

    with pytest.raises(MindoffValidationError) as raised:
        check()
    assert [(f.message, f.code) for f in raised.value.failures] == [
        ("outer", "VALIDATION_ERR"),
        ("inner", "INNER"),
    ]


def test_a_generator_cannot_be_decorated():
    with pytest.raises(TypeError, match="generator"):
        kit.scope()(lambda: (yield))


@pytest.mark.parametrize(
    ("debug", "setting", "raises"),
    [(True, None, True), (False, None, False), (True, "log", False), (False, "raise", True)],
)
def test_unfinalized_failures(settings, configure, caplog, debug, setting, raises):
    settings.DEBUG = debug
    configure(UNFINALIZED=setting)
    forget = kit.scope()(lambda: gather("line\nbreak"))
    if raises:
        with pytest.raises(UnfinalizedError, match="in gather"):
            forget()
    else:
        forget()
        assert "in gather" in caplog.text
        assert "line\\nbreak" in caplog.text
    assert drained() == []


def test_tasks_and_threads_started_in_a_scope_share_it():
    async def later(message):
        await asyncio.sleep(0)
        gather(message)

    @kit.scope()
    async def request(name):
        await asyncio.gather(
            later(name + "1"), later(name + "2"), sync_to_async(gather)(name + "3")
        )
        return sorted(drained())

    async def main():
        return await asyncio.gather(request("a"), request("b"))

    assert asyncio.run(main()) == [["a1", "a2", "a3"], ["b1", "b2", "b3"]]


def test_outside_a_scope_each_task_gathers_alone(caplog):
    async def task(name):
        gather(name)
        await asyncio.sleep(0)
        return drained() if name != "forgotten" else []

    async def main():
        gather("parent")
        return [*await asyncio.gather(task("a"), task("b"), task("forgotten")), drained()]

    assert outside_any_scope(asyncio.run, main()) == [["a"], ["b"], [], ["parent"]]
    assert "forgotten" in caplog.text


@pytest.mark.filterwarnings("ignore:.*kit.carry")
def test_outside_a_scope_each_thread_gathers_alone():
    barrier = Barrier(4)

    def work(name):
        gather(name)
        barrier.wait(10)
        return drained()

    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda name: outside_any_scope(work, name), "abcd")
    assert list(results) == [["a"], ["b"], ["c"], ["d"]]


def test_a_task_that_outlives_its_scope_loses_nothing():
    async def late():
        gather("late")
        return drained()

    async def main():
        with kit.scope():
            task = asyncio.create_task(late())
        return await task

    assert asyncio.run(main()) == ["late"]


def test_the_buffer_is_bounded_and_counts_what_it_dropped(configure):
    configure(MAX_FAILURES=2)
    for number in range(5):
        gather(str(number))
    assert drained() == ["0", "1", "at least 3 more failures were dropped after the first 2"]
