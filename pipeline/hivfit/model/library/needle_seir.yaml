title: HIV among people who share needles, with incubation
about: >-
  Jafaruddin, Pangaribuan, Aryanto and Henukh (2017), Analisis kestabilan model host-vector transmisi
  HIV/AIDS pada pengguna jarum suntik. Compartments with h are people, and those with v are needles.
  R0 is for one step, person to needle or back; its square is for person to person.
  The paper gives no b, gamma or legible initial values, so these are assumptions.
time_unit: day
compartments:
  Sh: {value: Nh - 2, about: Susceptible people, symbol: S_h}
  Eh: {value: 0, about: "People infected, not yet infectious", symbol: E_h}
  Ih: {value: 2, about: People with HIV, symbol: I_h}
  Rh: {value: 0, about: People in treatment, symbol: R_h}
  Sv: {value: Nv - 2, about: Clean needles, symbol: S_v}
  Iv: {value: 2, about: Contaminated needles, symbol: I_v}
infected: [Eh, Ih, Iv]
parameters:
  b: {value: 1, about: Rate of contact between people and needles, symbol: b, unit: per day}
  ph: {value: 0.01, about: Chance that a contaminated needle infects, symbol: p_h, unit: chance}
  pv: {value: 0.5, about: Chance that a person with HIV contaminates a needle, symbol: p_v, unit: chance}
  gamma: {value: 0.1, about: Rate of becoming infectious, symbol: γ, unit: per day}
  rho: {value: 0.0333, about: Rate of entering treatment, symbol: ρ, unit: per day}
  eta: {value: 0.3333, about: Rate of sterilising needles, symbol: η, unit: per day}
  mu_h: {value: 3.92e-5, about: Rate at which people die and are replaced, symbol: μ_h, unit: per day}
  mu_v: {value: 0.0111, about: Rate at which needles are replaced, symbol: μ_v, unit: per day}
  Nh: {value: 15000, about: People who inject drugs, symbol: N_h, unit: people}
  Nv: {value: 5500, about: Needles in use, symbol: N_v, unit: needles}
flows:
  entry: {to: Sh, rate: mu_h * Nh, about: People who begin to inject}
  infection: {from: Sh, to: Eh, rate: b * ph * Sh * Iv / Nh, infects: true, about: Infections}
  onset: {from: Eh, to: Ih, rate: gamma * Eh, about: People becoming infectious}
  treatment: {from: Ih, to: Rh, rate: rho * Ih, about: People entering treatment}
  new_needles: {to: Sv, rate: mu_v * Nv, about: New needles}
  contamination:
    {from: Sv, to: Iv, rate: b * pv * Sv * Ih / Nh, infects: vector, about: Needles contaminated}
  sterilising: {from: Iv, to: Sv, rate: eta * Iv, about: Needles sterilised}
  exit_Sh: {from: Sh, rate: mu_h * Sh, about: People who die or leave}
  exit_Eh: {from: Eh, rate: mu_h * Eh, about: People who die or leave}
  exit_Ih: {from: Ih, rate: mu_h * Ih, about: People who die or leave}
  exit_Rh: {from: Rh, rate: mu_h * Rh, about: People who die or leave}
  discard_Sv: {from: Sv, rate: mu_v * Sv, about: Needles thrown away}
  discard_Iv: {from: Iv, rate: mu_v * Iv, about: Needles thrown away}
presets:
  endemic: {ph: 0.5, pv: 0.25}
