title: HIV/AIDS with education and ART
about: >-
  Syafi'i, Sabran and Rianjaya (2023), Analisis dinamik model matematika penyebaran penyakit
  HIV/AIDS dengan edukasi dan ART treatment. Compartments are people.
time_unit: year
compartments:
  S: {value: 129789089, about: Susceptible, symbol: S}
  Se: {value: 1e8, about: Susceptible and educated, symbol: S_e}
  I: {value: 7195, about: "With HIV, untreated", symbol: I}
  T: {value: 0, about: On ART, symbol: T}
  A: {value: 3716, about: With AIDS, symbol: A}
infected: [I, T, A]
parameters:
  mu: {value: 1 / 67.39, about: Natural death rate, symbol: μ, unit: per year}
  Lambda: {value: 229.8e6 * mu, about: People born a year, symbol: Λ, unit: people per year}
  beta: {value: 0.3465 / 229.8e6, about: Transmission rate for each pair of people, symbol: β, unit: per person per year}
  alpha: {value: 0.2351, about: Rate of education, symbol: α, unit: per year}
  epsilon: {value: 0.3, about: "Risk of the educated, relative to the others", symbol: ε, unit: ratio}
  Gamma: {value: 0.00036523, about: Rate of starting ART, symbol: Γ, unit: per year}
  gamma: {value: 0.1882, about: Rate of progression to AIDS when untreated, symbol: γ, unit: per year}
  sigma: {value: 0.0059, about: Rate of progression to AIDS on ART, symbol: σ, unit: per year}
  delta: {value: 0.7012, about: Death rate from AIDS, symbol: δ, unit: per year}
flows:
  birth: {to: S, rate: Lambda, about: Births}
  education: {from: S, to: Se, rate: alpha * S, about: People being educated}
  infection: {from: S, to: I, rate: beta * S * I, infects: true, about: Infections}
  educated_infection:
    {from: Se, to: I, rate: epsilon * beta * Se * I, infects: true, about: Infections of the educated}
  art_start: {from: I, to: T, rate: Gamma * I, about: Starts of ART}
  untreated_aids: {from: I, to: A, rate: gamma * I, about: New AIDS cases without ART}
  treated_aids: {from: T, to: A, rate: sigma * T, about: New AIDS cases on ART}
  aids_death: {from: A, rate: delta * A, about: Deaths from AIDS}
  death_S: {from: S, rate: mu * S, about: Natural deaths}
  death_Se: {from: Se, rate: mu * Se, about: Natural deaths}
  death_I: {from: I, rate: mu * I, about: Natural deaths}
  death_T: {from: T, rate: mu * T, about: Natural deaths}
  death_A: {from: A, rate: mu * A, about: Natural deaths}
presets:
  endemic: {beta: 1.5 / 229.8e6, epsilon: 0.4, Gamma: 0.3, gamma: 0.05}
