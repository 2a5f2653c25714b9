import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import settings

from hivfit.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory, worker_id):
    """Workers share one new cache, so the tests compile everything and leave the user's alone."""
    base = tmp_path_factory.getbasetemp()
    os.environ["HIVFIT_CACHE_DIR"] = str((base if worker_id == "master" else base.parent) / "cache")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
