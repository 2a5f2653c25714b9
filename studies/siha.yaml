title: Reported HIV and AIDS in Indonesia, with constant rates
model: education_art
start: 2008
set:
  beta: contact / 229.8e6
initial: {I: hiv_2008, A: 4943}
estimate:
  contact: lognormal(log(0.3465), 1)
  gamma: lognormal(log(0.1882), 1)
  hiv_2008: lognormal(log(20000), 1)
  k_hiv: lognormal(log(30), 1)
  k_aids: lognormal(log(30), 1)
observe:
  hiv_reports:
    data: {file: ../data/kemenkes.csv, region: Indonesia, series: hiv_reports}
    count: incidence
    noise: negbin(k_hiv)
  aids_reports:
    data: {file: [../data/kemenkes.csv, ../data/siha_2022.csv], region: Indonesia, series: aids_total}
    total: untreated_aids + treated_aids
    noise: negbin(k_aids)
forecast: {until: 2031}
