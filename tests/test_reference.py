"""A fit agrees when every mean is within 0.1 reference sd, and every sd within 10%."""

import json

import pytest

from hivfit import calibrate
from support import REFERENCE

KNOWN = json.loads((REFERENCE / "posteriors.json").read_text())


@pytest.mark.parametrize("name", KNOWN)
def test_the_posterior_agrees_with_the_known_one(name):
    summary = calibrate(REFERENCE / name / "study.yaml", progress=False).summary
    assert summary["converged"]
    for key, (mean, sd) in KNOWN[name].items():
        found = summary["r0"][0] if key == "R0" else summary["parameters"][key]
        assert found["mean"] == pytest.approx(mean, abs=0.1 * sd), key
        assert found["sd"] == pytest.approx(sd, rel=0.1), key
