"""A fit agrees when every mean is within 0.1 reference sd, and every sd within 10%."""

import pytest

from hivfit import calibrate
from support import REFERENCE

KNOWN = {
    "influenza": {
        "beta": (1.7349, 0.0529),
        "gamma": (0.5420, 0.0454),
        "spread": (0.1375, 0.0748),
        "R0": (3.2224, 0.2760),
    },
    "lynx_hare": {
        "alpha": (0.546864, 0.063055),
        "beta": (0.027747, 0.004155),
        "gamma": (0.800095, 0.089370),
        "delta": (0.024086, 0.003528),
        "hares0": (34.0352, 2.9169),
        "lynxes0": (5.9359, 0.5306),
        "hare_sd": (0.248057, 0.043263),
        "lynx_sd": (0.251017, 0.043590),
    },
    "benchmark": {
        "early": (0.6966, 0.0228),
        "late": (0.09149, 0.00575),
        "turn": (2007.25, 0.275),
        "steep": (0.3246, 0.0327),
        "seed": (167.4, 12.6),
        "progression": (0.05557, 0.00193),
        "uptake": (0.03129, 0.00091),
        "growth": (0.1237, 0.0070),
        "sd_infections": (0.1916, 0.0301),
        "sd_plhiv": (0.0566, 0.0094),
        "sd_deaths": (0.1374, 0.0238),
        "sd_art": (0.0722, 0.0158),
    },
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_posterior_agrees_with_the_known_one(name):
    summary = calibrate(REFERENCE / name / "study.yaml", progress=False).summary
    assert summary["converged"]
    for key, (mean, sd) in KNOWN[name].items():
        found = summary["r0"][0] if key == "R0" else summary["parameters"][key]
        assert found["mean"] == pytest.approx(mean, abs=0.1 * sd), key
        assert found["sd"] == pytest.approx(sd, rel=0.1), key
