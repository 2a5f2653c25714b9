"""From a study file to a checked study with its data."""

from dataclasses import dataclass
from pathlib import Path

from hivfit.language.errors import HivfitError, nearest
from hivfit.language.yaml_file import read_yaml
from hivfit.model.definition import find_model, read_model
from hivfit.study.definition import parse_study, study_fields
from hivfit.study.observations import DataReader
from hivfit.study.study import Study

MISSPELLING = 0.72  # how alike two names are, at least, for one to be taken as a slip for the other


@dataclass(frozen=True)
class LoadedStudy:
    study: Study
    warnings: list[str]
    files: list[Path]


def load_study(path: Path) -> LoadedStudy:
    fields = study_fields(read_yaml(path))
    model_path = find_model(fields["model"].text(), path.parent, fields["model"].place)
    definition = parse_study(fields, read_model(model_path, fields["model"].place), path.stem)
    reader = DataReader(definition, path.parent)
    study = Study(definition, reader.read())
    return LoadedStudy(study, reader.warnings + _unused(study), [model_path, *reader.files.paths])


def _unused(study: Study) -> list[str]:
    """New names are allowed, so a misspelt parameter shows only as a name that nothing uses."""
    definition, model = study.definition, study.definition.model
    used = study.names_in_fit() | study.scope.names_behind(
        [*definition.derived.values(), *definition.decisions.formulas]
    )
    used = {name.partition("[")[0] for name in used}
    untouched = model.parameters.keys() - definition.values.keys() - definition.estimates.keys()
    warnings = []
    for section in ("set", "estimate"):
        for name, entry in definition.fields[section].items().items():
            if name in used:
                continue
            if name not in model.parameters and (match := nearest(name, untouched, MISSPELLING)):
                raise HivfitError(
                    f"`{name}` is not a parameter of {model.name}, and nothing uses it",
                    entry.heading,
                    f"Did you mean `{match}`?",
                )
            warnings.append(f"`{name}` is under `{section}`, but nothing uses it.")
    return warnings
