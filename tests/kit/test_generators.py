"""A block that a generator holds open is that generator's alone."""

import asyncio
import contextvars
from contextlib import ExitStack, asynccontextmanager, contextmanager

import pytest
from asgiref.sync import sync_to_async

from mindoff_validation import MindoffValidationError, validate_schema
from mindoff_validation import mo_validation_kit as kit

from ..conftest import error_of
from .test_gathering import drained, gather, outside_any_scope


@contextmanager
def wrapped():
    with kit.aggregate():
        yield


@contextmanager
def delegated():
    yield from wrapped.__wrapped__()


@contextmanager
def stacked():
    with ExitStack() as stack:
        stack.enter_context(kit.aggregate())
        yield


def prepared():
    stack = ExitStack()
    stack.enter_context(kit.aggregate())
    return stack


class Wrapper:
    def __enter__(self):
        self.block = kit.aggregate()
        self.block.__enter__()

    def __exit__(self, *details):
        self.block.__exit__(*details)


SHARED = kit.aggregate()
BLOCKS = [kit.aggregate, wrapped, delegated, stacked, prepared, Wrapper, lambda: SHARED]


def rows(name, block=kit.aggregate):
    with block():
        for number in "12":
            kit.ensure(False, name + number)
            yield


def refused(function, *args):
    return [failure.message for failure in error_of(function, *args).failures]


@pytest.mark.parametrize("block", BLOCKS)
def test_interleaved_generators_and_their_reader_keep_their_own_failures(block):
    first, second = rows("a", block), rows("b", block)
    next(first), next(second), next(first)
    assert refused(kit.ensure, False, "reader") == ["reader"]
    assert refused(list, first) == ["a1", "a2"]
    assert refused(list, second) == ["b1", "b2"]


@pytest.mark.parametrize("block", BLOCKS)
def test_a_context_manager_lends_its_block(block):
    def use():
        with block():
            kit.ensure(False, "a"), kit.ensure(False, "b")

    assert refused(use) == ["a", "b"]


@pytest.fixture
def gathering():
    with kit.aggregate():
        yield


def test_a_fixture_lends_its_block(gathering):
    assert kit.ensure(False, "a") is None
    assert drained() == ["a"]


@pytest.mark.parametrize("block", [kit.scope, kit.aggregate])
def test_finalize_gives_each_side_its_own(block):
    def reports():
        with block():
            gather("before")
            yield
            gather("after")
            with kit.scope():
                gather("inner")
                assert drained() == ["inner"]
            yield drained()

    generator = reports()
    next(generator)
    validate_schema("x", int, is_aggregate=True)
    assert len(drained()) == 1
    with kit.scope():
        gather("reader")
        assert list(generator) == [["before", "after"]]
        assert drained() == ["reader"]


def test_a_block_follows_its_generator_to_another_context():
    generator = rows("a")
    with kit.scope():
        next(generator)
    assert refused(contextvars.Context().run, list, generator) == ["a1", "a2"]


def test_a_dropped_generator_logs_its_failures_and_leaves_the_readers_block(caplog):
    generator = rows("dropped")
    next(generator)
    with kit.scope():
        gather("reader")
        del generator
        assert drained() == ["reader"]
    assert "dropped1" in caplog.text


async def later(message):
    gather(message)


async def refuse():
    kit.ensure(False, "reader")


@asynccontextmanager
async def wrapped_async():
    with kit.aggregate():
        yield


def test_an_async_generator_does_not_silence_its_reader_or_the_readers_tasks():
    async def stream():
        async with wrapped_async():
            yield
            await asyncio.sleep(0)
            kit.ensure(False, "own")
            await asyncio.create_task(kit.carry(refuse)())

    @kit.scope()
    async def main():
        generator = stream()
        await anext(generator)
        assert refused(kit.ensure, False, "reader") == ["reader"]
        await sync_to_async(gather)("thread")
        task = asyncio.create_task(refuse())
        with pytest.raises(MindoffValidationError) as raised:
            await anext(generator)
        assert [failure.message for failure in raised.value.failures] == ["own", "reader"]
        assert isinstance(task.exception(), MindoffValidationError)
        assert drained() == ["thread"]

    asyncio.run(main())


@pytest.mark.parametrize("run", [outside_any_scope, lambda function, *args: function(*args)])
def test_a_generator_finalizes_what_it_waited_for(run):
    async def stream():
        with kit.scope():
            await asyncio.gather(later("task"), sync_to_async(gather)("thread"))
            yield sorted(drained())

    async def main():
        return [report async for report in stream()]

    assert run(asyncio.run, main()) == [["task", "thread"]]
