"""Small models and studies for the tests. All data made here are invented for the test."""

import json
from pathlib import Path
from textwrap import dedent

import hivfit

ROOT = Path(__file__).parent.parent
REFERENCE = ROOT / "tests" / "reference"
SIR = (REFERENCE / "influenza" / "model.yaml").read_text()
# X(t) = start * exp(-rate * t), so every prediction has a closed form.
DECAY = """\
time_unit: year
compartments: {X: size}
parameters: {rate: 0.1, size: 1000}
flows:
  loss: {from: X, rate: rate * X}
"""


def write(folder, name, text):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(dedent(text), encoding="utf-8")
    return path


def model_of(folder, text):
    return hivfit.load_model(write(folder, "model.yaml", text))


def study_of(folder, rows, observe, model=DECAY, heading="t,value", **keys):
    """A study of one series `y`. With a `period` heading it is on the calendar clock."""
    write(folder, "model.yaml", model)
    write(folder, "data.csv", "\n".join([heading, *(",".join(map(str, row)) for row in rows)]))
    clock = {"start": 2000} if heading.startswith("period") else {"clock": "model", "start": 0}
    series = observe | {"data": {"file": "data.csv", **observe.get("data", {})}}
    study = {"model": "model.yaml", **clock, "observe": {"y": series}, **keys}
    return write(folder, "study.yaml", json.dumps(study, indent=1, ensure_ascii=False))


def predicted(outcome):
    return [row["predicted"] for row in outcome.json["predictions"]["y"]]
