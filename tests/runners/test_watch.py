from pathlib import Path
from types import SimpleNamespace

import pytest

from rpnx.runners import watch
from rpnx.runners.command import Command


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(watch, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def started(*seconds):
    made = watch.Watch(Command(("x",), Path(), seconds, 1, lap="LAP"), None)
    made.start()
    return made


@pytest.mark.parametrize("size", [1, 2, 3, 4, 100])
def test_laps_are_counted_once_however_the_output_is_cut(clock, size):
    running = started(1, 2, 3, 4)
    text = b"LAPLAP and LA P"
    for position in range(0, len(text), size):
        running.record(text[position : position + size])
    clock.now = 2.9
    assert running.overrun() is None
    clock.now = 3
    assert running.overrun() == "timeout"


def test_the_last_limit_serves_for_further_laps(clock):
    running = started(5)
    for _ in range(3):
        clock.now += 4
        assert running.overrun() is None
        running.record(b"LAP\n")
    clock.now += 5
    assert running.overrun() == "timeout"


def test_no_lap_goes_on_past_the_end_of_the_whole_command(clock):
    running = watch.Watch(Command(("x",), Path(), (5,), 1, lap="LAP", until=7), None)
    running.start()
    clock.now = 4
    running.record(b"LAP")
    clock.now = 6.9
    assert running.overrun() is None
    clock.now = 7
    assert running.overrun() == "timeout"
