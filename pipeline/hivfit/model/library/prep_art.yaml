title: HIV/AIDS with PrEP and ART
about: >-
  Nur and Prawoto (2026), Dinamika model penularan HIV/AIDS dengan intervensi pre-exposure
  prophylaxis dan terapi antiretroviral. The paper counts in thousands of people, and gives
  only ranges for zeta and varphi; these two values give its results.
time_unit: month
compartments:
  S: {value: 1000, about: Susceptible, symbol: S}
  P: {value: 750, about: On PrEP, symbol: P}
  E: {value: 564, about: "Infected, not yet infectious", symbol: E}
  I: {value: 355, about: "With HIV, untreated", symbol: I}
  A: {value: 150, about: With AIDS, symbol: A}
  T: {value: 238, about: On ART, symbol: T}
  C: {value: 90, about: "On ART, with the virus suppressed", symbol: C}
infected: [E, I, A, T, C]
parameters:
  Lambda: {value: 2.6, about: Entry into the population, symbol: Λ, unit: thousands per month}
  mu: {value: 0.00208, about: Natural death rate, symbol: μ, unit: per month}
  beta: {value: 0.0001, about: Transmission rate, symbol: β, unit: per thousand per month}
  eta1: {value: 0.3, about: Relative infectiousness with AIDS, symbol: η₁, unit: ratio}
  eta2: {value: 0.2, about: Relative infectiousness on ART, symbol: η₂, unit: ratio}
  eta3: {value: 0.1, about: Relative infectiousness when suppressed, symbol: η₃, unit: ratio}
  zeta: {value: 0.9, about: Efficacy of PrEP, symbol: ζ, unit: share}
  varphi: {value: 0.5, about: Rate of starting PrEP, symbol: φ, unit: per month}
  kappa: {value: 0.0416, about: Rate of becoming infectious, symbol: κ, unit: per month}
  tau: {value: 0.5, about: Rate of starting ART, symbol: τ, unit: per month}
  gamma: {value: 0.033, about: Rate of progression to AIDS when untreated, symbol: γ, unit: per month}
  phi: {value: 0.052, about: Rate of progression to AIDS on ART, symbol: ϕ, unit: per month}
  theta: {value: 0.0005, about: Rate of suppression on ART, symbol: θ, unit: per month}
  sigma: {value: 0.01, about: Death rate from untreated HIV before AIDS, symbol: σ, unit: per month}
  delta: {value: 0.0391, about: Death rate from AIDS, symbol: δ, unit: per month}
define:
  f: {value: beta * (I + eta1 * A + eta2 * T + eta3 * C), about: Force of infection, symbol: f}
flows:
  entry: {to: S, rate: Lambda, about: New people}
  prep_start: {from: S, to: P, rate: varphi * S, about: Starts of PrEP}
  infection: {from: S, to: E, rate: f * S, infects: true, about: Infections}
  prep_infection:
    {from: P, to: E, rate: (1 - zeta) * f * P, infects: true, about: Infections on PrEP}
  onset: {from: E, to: I, rate: kappa * E, about: People becoming infectious}
  art_start: {from: I, to: T, rate: tau * I, about: Starts of ART}
  untreated_aids: {from: I, to: A, rate: gamma * I, about: New AIDS cases without ART}
  treated_aids: {from: T, to: A, rate: phi * T, about: New AIDS cases on ART}
  suppression: {from: T, to: C, rate: theta * T, about: People reaching suppression}
  hiv_death: {from: I, rate: sigma * I, about: Deaths from HIV before AIDS}
  aids_death: {from: A, rate: delta * A, about: Deaths from AIDS}
  death_S: {from: S, rate: mu * S, about: Natural deaths}
  death_P: {from: P, rate: mu * P, about: Natural deaths}
  death_E: {from: E, rate: mu * E, about: Natural deaths}
  death_I: {from: I, rate: mu * I, about: Natural deaths}
  death_A: {from: A, rate: mu * A, about: Natural deaths}
  death_T: {from: T, rate: mu * T, about: Natural deaths}
  death_C: {from: C, rate: mu * C, about: Natural deaths}
presets:
  endemic: {beta: 0.007}
  no_prep: {varphi: 0}
