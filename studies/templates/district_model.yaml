# yaml-language-server: $schema=../../schemas/model.schema.json
title: HIV before and after diagnosis
about: Once people with HIV are found, most are treated, so they live longer and infect fewer.
time_unit: year
compartments:
  S: {value: people, about: Susceptible}
  U: {value: 1000, about: "With HIV, not yet found"}
  D: {value: 0, about: "With HIV, diagnosed"}
infected: [U, D]
parameters:
  people: {value: 1e6, about: Everyone, symbol: N, unit: people}
  contact: {value: 0.2, about: Infections from one person not yet found, symbol: β, unit: per year}
  relative: {value: 0.25, about: Relative infectiousness once found, symbol: η, unit: ratio}
  diagnosis: {value: 0.15, about: Rate of diagnosis, symbol: δ, unit: per year}
  untreated: {value: 0.09, about: Death rate from HIV before diagnosis, symbol: σ_U, unit: per year}
  treated: {value: 0.04, about: Death rate from HIV after it, symbol: σ_D, unit: per year}
  mu: {value: 0.014, about: Natural death rate, symbol: μ, unit: per year}
flows:
  birth: {to: S, rate: mu * people, about: Births}
  infection:
    {from: S, to: U, rate: contact * (U + relative * D) * S / people, infects: true, about: Infections}
  report: {from: U, to: D, rate: diagnosis * U, about: Diagnoses}
  death_S: {from: S, rate: mu * S, about: Natural deaths}
  death_U: {from: U, rate: (mu + untreated) * U, about: Deaths before diagnosis}
  death_D: {from: D, rate: (mu + treated) * D, about: Deaths after diagnosis}
