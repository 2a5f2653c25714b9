"""The three studies in Stan, on whitened coordinates."""

from typing import Any

import by_hand
from peers.problems import FLU, PELTS

FRAME = """
functions {{ vector slopes(real t, vector y, vector v) {{ {slopes} }} }}
data {{
  int n; vector[n] mode; matrix[n, n] root; array[n] int is_log;
  real t0; int n_times; array[n_times] real times; real rtol; real atol;
  {data}
}}
parameters {{ vector[n] z; }}
model {{
  vector[n] x = mode + root * z;
  vector[n] v;
  for (i in 1:n) v[i] = is_log[i] ? exp(x[i]) : x[i];
  array[n_times] vector[{size}] path =
    ode_rk45_tol(slopes, {initial}, t0, times, rtol, atol, 100000, {rates});
  {model}
}}
"""
PARTS = {
    "influenza": {
        "slopes": "real f = v[1] * y[1] * y[2] / 763; return [-f, f - v[2] * y[2], v[2] * y[2]]';",
        "data": "array[n_times] int ill;",
        "size": 3,
        "initial": "[762, 1, 0]'",
        "rates": "v[1:2]",
        "model": """v[1] ~ normal(2, 1); v[2] ~ normal(0.4, 0.5); v[3] ~ exponential(5);
          target += sum(x); ill ~ neg_binomial_2(path[:, 2], 1 / v[3]);""",
    },
    "lynx_hare": {
        "slopes": "return [(v[1] - v[2] * y[2]) * y[1], (v[4] * y[1] - v[3]) * y[2]]';",
        "data": "array[n_times + 1, 2] real pelts;",
        "size": 2,
        "initial": "v[5:6]",
        "rates": "v[1:4]",
        "model": """v[{1, 3}] ~ normal(1, 0.5); v[{2, 4}] ~ normal(0.05, 0.05);
          target += sum(x[1:4]); x[5:6] ~ normal(log(10), 1); x[7:8] ~ normal(-1, 1);
          for (k in 1:2) {
            pelts[1, k] ~ lognormal(x[4 + k], v[6 + k]);
            pelts[2:, k] ~ lognormal(log(path[:, k]), v[6 + k]);
          }""",
    },
    "benchmark": {
        "slopes": """real contact = v[2] * pow(v[1] / v[2], inv_logit(v[4] * (v[3] - t)));
          real tau = v[6] * exp(v[7] * (t - 2015)) * inv_logit(t - 2006);
          real force = contact * (y[4] + 0.3 * y[5] + 0.2 * y[6] + 0.1 * y[7]) / sum(y[1:7]);
          real f = force * (y[1] + 0.1 * y[2]);
          return [6.5e6 - (force + 0.02501) * y[1], 1e-5 * y[1] - (0.1 * force + 0.025) * y[2],
            f - 4.025 * y[3], 4 * y[3] - (tau + v[5] + 0.025) * y[4],
            v[5] * y[4] + 0.05 * y[6] - 0.495 * y[5], tau * y[4] - 0.575 * y[6],
            0.5 * y[6] - 0.025 * y[7], f, 0.47 * y[5]]';""",
        "data": """vector[n] prior_mean; vector[n] prior_sd;
          int n_rows; array[n_rows] int series; array[n_rows] int year; vector[n_rows] logs;""",
        "size": 9,
        "initial": "[1.18e8, 0, 0, v[5], 0, 0, 0, 0, 0]'",
        "rates": "v[{1, 2, 3, 4, 6, 7, 8}]",
        "model": """x ~ normal(prior_mean, prior_sd);
          for (r in 1:n_rows) {
            vector[9] now = path[year[r]];
            vector[9] change = year[r] > 1 ? now - path[year[r] - 1] : now;
            vector[4] curves = [change[8], sum(now[3:7]), change[9], now[6] + now[7]]';
            logs[r] ~ normal(log(curves[series[r]]), v[8 + series[r]]);
          }""",
    },
}


def program(name: str) -> str:
    return FRAME.format(**PARTS[name])


def data(name: str) -> dict[str, Any]:
    if name != "benchmark":
        return {"ill": FLU[:, 1].astype(int)} if name == "influenza" else {"pelts": PELTS[:, 1:]}
    rows = [
        (number, int(year) + 1, float(log))
        for number, series in enumerate(by_hand.DATA, 1)
        for year, log in zip(*series, strict=True)
    ]
    columns = dict(zip(("series", "year", "logs"), map(list, zip(*rows, strict=True)), strict=True))
    priors = {"prior_mean": by_hand.PRIOR_MEAN, "prior_sd": by_hand.PRIOR_SD}
    return priors | {"n_rows": len(rows), **columns}
