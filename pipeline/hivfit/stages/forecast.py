"""Each series from the start to the horizon."""

from hivfit.analysis.forecast import LEVELS, forecast
from hivfit.stages.job import Job

HEADING = ("scenario", "series", "start", "end", "quantile", "value")


def run(job: Job) -> None:
    bands = list(forecast(job.study, job.folder.read_draws(), job.study.definition.sampler.seed))
    for name, attribute in (("forecast.csv", "predictive"), ("expected.csv", "expected")):
        rows = (
            ["baseline", band.series, start, end, level, value]
            for band in bands
            for start, end, values in zip(
                band.start, band.end, getattr(band, attribute), strict=True
            )
            for level, value in zip(LEVELS, values, strict=True)
        )
        job.folder.write_csv(name, HEADING, rows)
