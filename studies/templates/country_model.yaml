# yaml-language-server: $schema=../../schemas/model.schema.json
title: HIV as one stage
about: >-
  People are infected, and die of HIV or of other causes. Treatment and prevention have no
  compartments: they show as a fall in the rates.
time_unit: year
compartments:
  S: {value: 1e9, about: Susceptible}
  I: {value: 1000, about: With HIV}
infected: [I]
parameters:
  contact: {value: 0.2, about: Infections from one person with HIV, symbol: β, unit: per year}
  mortality: {value: 0.05, about: Death rate from HIV, symbol: δ, unit: per year}
  mu: {value: 0.01, about: Natural death rate, symbol: μ, unit: per year}
flows:
  entry: {to: S, rate: mu * 1e9, about: New people}
  infection: {from: S, to: I, rate: contact * I * S / (S + I), infects: true, about: Infections}
  hiv_death: {from: I, rate: mortality * I, about: Deaths from HIV}
  death_S: {from: S, rate: mu * S, about: Natural deaths}
  death_I: {from: I, rate: mu * I, about: Natural deaths}
