import os

import pytest
from hypothesis import settings

from benchmarks import datasets
from pywoods.hosts.cli import main

settings.register_profile("quick", max_examples=30, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def require():
    """Skip when something outside the project is absent; in CI, fail instead."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def shared(require):
    require(datasets.SHARED.is_dir(), datasets.ABSENT)
    return datasets.SHARED


@pytest.fixture(scope="session")
def counties(shared):
    return datasets.load("US counties")


@pytest.fixture(scope="session")
def washington(shared):
    return datasets.load("Washington")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder. Any error that is not ours fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        text = "".join(capsys.readouterr())
        assert (stop.value.code or 0) == status, text
        return text

    return run
