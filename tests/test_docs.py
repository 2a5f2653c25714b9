"""The manual's examples run, and its links lead somewhere."""

import re

import pytest

import hivfit
from hivfit.stages.prepare import checked_study
from support import ROOT, write

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("[dm]*/README.md")]


def example(page, language):
    text = (ROOT / "docs" / page).read_text("utf-8")
    return re.search(f"```{language}\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize("page", sorted(PAGES), ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_example_model_has_the_r0_of_its_closed_form(tmp_path):
    model = hivfit.load_model(write(tmp_path, "model.yaml", example("model-files.md", "yaml")))
    assert model.r0() == pytest.approx(0.6 / (0.2 + 1 / 70))


def test_the_example_study_is_accepted_with_the_example_decisions(tmp_path):
    text = example("study-files.md", "yaml").replace("../data", (ROOT / "data").as_posix())
    page = (ROOT / "docs" / "decisions.md").read_text("utf-8")
    decisions = "".join(re.findall("```yaml\n(.*?)```", page, re.DOTALL))
    text = text.replace("forecast: {until: 2031}\n", decisions)
    loaded = checked_study(write(tmp_path, "study.yaml", text))
    assert len(loaded.study.definition.decisions.control.controls) == 2
    assert (loaded.warnings, len(loaded.study.observations["reports"])) == ([], 17)
