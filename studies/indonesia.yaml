title: Indonesia
model: prep_art
start: 1990
set:
  at_risk: 6.5e6
  N: S + P + E + I + A + T + C
  Lambda: mu * at_risk
  mu: other_deaths / year
  beta: contact / year / N
  kappa: 4 / year
  gamma: progression / year
  delta: aids_mortality / year
  sigma: 0
  tau: step(t - 2004) * art_uptake / year
  theta: 1 / year
  phi: 0.05 / year
  eta1: 1
  eta3: 0
  varphi: step(t - 2021) * prep_uptake / year
initial: {S: at_risk, P: 0, E: 0, I: seed, A: 0, T: 0, C: 0}
estimate:
  seed: lognormal(log(200), 1)
  other_deaths: lognormal(log(0.01), 0.5)
  progression: lognormal(log(1 / 8), 0.3)
  aids_mortality: lognormal(log(1 / 2), 0.5)
  contact: {walk: [1990, 1995, 1999, 2001, 2003, 2006, 2010, 2015, 2020, 2026, 2031], first: "lognormal(log(0.5), 0.5)", sd: 0.2}
  art_uptake: {walk: [2004, 2011, 2018, 2022, 2025, 2031], first: "lognormal(log(0.02), 1)", sd: 0.25}
  diagnosis: {walk: [2008, 2013, 2019, 2021, 2025, 2031], first: "lognormal(log(0.05), 1)", sd: 0.15}
  prep_uptake: {walk: [2023, 2025, 2031], first: "lognormal(log(0.001), 1.5)", sd: 0.5}
  rho: beta(8, 2)
  sd_art: lognormal(log(0.05), 0.5)
  sd_reports: lognormal(log(0.15), 0.5)
observe:
  new_infections:
    data: {file: ../data/unaids.csv, series: new_infections}
    count: incidence
    noise: lognormal(published_sd, rho=rho)
  plhiv:
    data: {file: ../data/unaids.csv, series: plhiv}
    level: E + I + A + T + C
    noise: lognormal(published_sd, rho=rho)
  aids_deaths:
    data: {file: ../data/unaids.csv, series: aids_deaths}
    count: aids_death
    noise: lognormal(published_sd, rho=rho)
  on_art:
    data: {file: ../data/unaids.csv, series: on_art}
    level: T + C
    noise: lognormal(sd_art, rho=0.5)
  prep_users:
    data: {file: ../data/unaids.csv, series: prep_users}
    level: P
    noise: lognormal(0.3)
  hiv_reports:
    data: {file: ../data/kemenkes.csv, region: Indonesia, series: hiv_reports}
    count: diagnosis / year * (I + A)
    noise: lognormal(sd_reports, rho=0.5)
forecast: {until: 2031}
