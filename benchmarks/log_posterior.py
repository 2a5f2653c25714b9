"""The cost of one log posterior of the benchmark study, against scipy's `odeint`."""

import timeit

import numpy as np
from threadpoolctl import threadpool_limits

import by_hand
from hivfit.engine.solver import Tolerance
from hivfit.study.loading import load_study
from hivfit.study.posterior import Posterior

NEAR_THE_MODE = [0.7, 0.09, 2007, 0.32, 170, 0.055, 0.03, 0.125, 0.2, 0.05, 0.13, 0.07]
BATCH = 128  # an ensemble's walkers, as the sampler passes them for this study


def main() -> None:
    study = load_study(by_hand.REFERENCE / "benchmark" / "study.yaml").study
    posterior = Posterior(study, Tolerance(by_hand.RTOL, by_hand.ATOL))
    centre = study.parameters.to_free(np.array(NEAR_THE_MODE)[:, None]).T
    points = centre + 0.01 * np.random.default_rng(1).standard_normal((BATCH, centre.size))

    def with_scipy() -> list[float]:
        return [by_hand.log_posterior(point) for point in points]

    np.testing.assert_allclose(posterior(points), with_scipy(), atol=0.05)
    ours = min(timeit.repeat(lambda: posterior(points), number=20, repeat=15)) / 20 / BATCH
    theirs = min(timeit.repeat(with_scipy, number=1, repeat=15)) / BATCH
    print(f"hivfit {ours * 1e6:.1f} µs, odeint {theirs * 1e6:.0f} µs: {theirs / ours:.0f} times")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
