"""The built-in models, against values recomputed from their papers' equations with LSODA."""

import pytest

from hivfit import load_model

LONG = 1e8


@pytest.mark.parametrize(
    ("name", "preset", "r0"),
    [
        ("education_art", None, 0.5818478),
        ("education_art", "endemic", 1.791019),
        ("prep_art", None, 0.1532173),
        ("prep_art", "endemic", 10.72521),
        ("prep_art", "no_prep", 1.477100),
    ],
)
def test_r0(name, preset, r0):
    assert load_model(name).r0(preset=preset) == pytest.approx(r0, 1e-6)


@pytest.mark.parametrize(
    ("name", "preset", "t", "compartment", "value"),
    [
        ("education_art", None, 10, "I", 4820.844),
        ("education_art", "endemic", 10, "I", 677326.9),
        ("prep_art", None, 60, "A", 311.1567),
        ("prep_art", "endemic", 60, "A", 711.3425),
        ("prep_art", "no_prep", 60, "A", 454.2123),
    ],
)
def test_a_point_on_the_trajectory(name, preset, t, compartment, value):
    table = load_model(name).simulate(t, preset=preset)
    assert table[compartment].iloc[-1] == pytest.approx(value, 1e-6)


@pytest.mark.parametrize(
    ("name", "preset", "state"),
    [
        ("education_art", None, [13643335.08, 216156664.92, 0, 0, 0]),
        ("education_art", "endemic", [1.223439e7, 1.091474e8, 4.409666e6, 6.378803e7, 833519.7]),
        (
            "prep_art",
            "endemic",
            [3.703281, 83.86046, 55.35411, 4.224574, 52.25474, 38.70075, 9.303065],
        ),
        ("prep_art", "no_prep", [846.2529, 0, 19.22605, 1.467315, 18.14955, 13.44187, 3.231219]),
    ],
)
def test_a_long_run_ends_at_the_stable_equilibrium(name, preset, state):
    end = load_model(name).simulate(LONG, preset=preset).iloc[-1, 1:]
    assert end.tolist() == pytest.approx(state, rel=1e-6, abs=1e-9)


def test_a_value_that_is_an_expression_follows_what_is_set():
    end = load_model("education_art").simulate(LONG, set={"mu": 0.02}).iloc[-1]
    assert end.S + end.Se == pytest.approx(229.8e6)
