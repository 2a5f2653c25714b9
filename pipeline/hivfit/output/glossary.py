"""A study's words, in the reader's language: its title, and what each name and series means."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

from hivfit.output.translation import own_words, say, speaking
from hivfit.output.wording import exact
from hivfit.study.study import Study

PERIOD_NAMES = {12: "year", 6: "half-year", 3: "quarter", 1: "month"}
PLURALS = {"day": "days", "month": "months", "year": "years"}


@dataclass(frozen=True)
class Glossary:
    """`about` is the contents of `spec/about.json`."""

    about: dict[str, Any]
    study: Study

    def speaking(self, language: str | None) -> AbstractContextManager[None]:
        return speaking(language or self.about["language"], self.about["translations"])

    @property
    def title(self) -> str:
        return own_words(self.about["title"])

    def meaning(self, name: str) -> str:
        """A walk's member has the meaning of its walk."""
        owner, series = name.partition("[")[0], self.study.definition.series.values()
        if meaning := self.about["meanings"].get(owner):
            return own_words(meaning)
        in_noise = any(owner in f.names for own in series for f in own.noise_arguments.values())
        return say("Noise of the data") if in_noise else ""

    def unit(self, name: str) -> str:
        return own_words(self.about["units"].get(name.partition("[")[0], ""))

    def label(self, series: str) -> str:
        """Of an observed or a derived series."""
        return own_words(self.about["series"].get(series, "")) or self.meaning(series) or series

    def series_unit(self, name: str, length: float | None) -> str:
        """`length` is that of the period which a count is for."""
        definition = self.study.definition
        if name not in definition.series:
            return _capital(self.unit(name)) or say("Value")
        unit = _capital(own_words(self.about["series_units"][name]))
        if length is not None:
            return say("{unit} per {period}", unit=unit or say("Number"), period=self._per(length))
        is_share = definition.series[name].noise_name == "logit_normal"
        return unit or (say("Share") if is_share else say("At the end of the period"))

    @property
    def time_label(self) -> str:
        definition = self.study.definition
        if definition.clock == "calendar":
            return say("Year")
        return say("Time ({unit})", unit=say(PLURALS[definition.model.time_unit]))

    def _per(self, length: float) -> str:
        if self.study.definition.clock == "calendar":
            return say(PERIOD_NAMES[round(length * 12)])
        unit = self.study.definition.model.time_unit
        return say(unit) if length == 1 else f"{exact(length)} {say(PLURALS[unit])}"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
