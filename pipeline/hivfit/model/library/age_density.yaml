title: HIV/AIDS in children and adults, with crowding
about: >-
  Sari (2022), Analisis kestabilan epidemik HIV/AIDS di Yogyakarta dengan kelompok umur dan kepadatan
  penduduk. Compartments are people. The copy that we have lacks the chapter with the values, so
  these values are assumptions, and the three thresholds are our readings of its words.
time_unit: year
compartments:
  Sa: {value: 800000, about: "Susceptible children, 0 to 14", symbol: S_a}
  Sd: {value: 2900000, about: Susceptible adults, symbol: S_d}
  Ia: {value: 100, about: Children with HIV, symbol: I_a}
  Id: {value: 3500, about: Adults with HIV, symbol: I_d}
infected: [Ia, Id]
parameters:
  beta1: {value: 0.02, about: Birth rate of susceptible adults, symbol: β₁, unit: per year}
  beta2: {value: 0.02, about: Birth rate of adults with HIV, symbol: β₂, unit: per year}
  xi: {value: 0.25, about: Share of their babies who have HIV, symbol: ξ, unit: share}
  eta1: {value: 1 / 15, about: Rate at which susceptible children grow up, symbol: η₁, unit: per year}
  eta2: {value: 1 / 15, about: Rate at which children with HIV grow up, symbol: η₂, unit: per year}
  mu: {value: 0.002, about: Natural death rate of children, symbol: μ, unit: per year}
  alpha: {value: 0.012, about: Natural death rate of adults, symbol: α, unit: per year}
  gamma: {value: 0.09, about: Death rate from HIV, symbol: γ, unit: per year}
  v: {value: 0.095, about: Transmission rate between adults, symbol: v, unit: per year}
  m: {value: 1e-9, about: Loss to crowding for each pair of people, symbol: m, unit: per person per year}
define:
  N: {value: Sa + Sd + Ia + Id, about: Everyone, symbol: N}
  R_vertical:
    value: eta2 * xi * beta2 / ((eta2 + mu + gamma) * (alpha + gamma))
    about: Adults with HIV from one, by birth; the thesis's R0
    symbol: R_v
  R_population:
    value: eta1 * beta1 / ((eta1 + mu) * alpha)
    about: Healthy adults from one, without crowding; the thesis's R1
    symbol: R_p
  R_contact:
    value: v / (alpha + gamma)
    about: Adults with HIV from one, by contact; the thesis's R2
    symbol: R_c
flows:
  birth: {to: Sa, rate: beta1 * Sd, about: Births to susceptible adults}
  spared_birth: {to: Sa, rate: (1 - xi) * beta2 * Id, about: Healthy births to adults with HIV}
  infected_birth: {to: Ia, rate: xi * beta2 * Id, infects: true, about: Births with HIV}
  growing_up: {from: Sa, to: Sd, rate: eta1 * Sa, about: Susceptible children turning 15}
  infected_growing_up: {from: Ia, to: Id, rate: eta2 * Ia, about: Children with HIV turning 15}
  infection:
    {from: Sd, to: Id, rate: v * Sd * Id / (Sd + Id), infects: true, about: Infections of adults}
  child_hiv_death: {from: Ia, rate: gamma * Ia, about: Deaths of children from HIV}
  adult_hiv_death: {from: Id, rate: gamma * Id, about: Deaths of adults from HIV}
  death_Sa: {from: Sa, rate: (mu + m * N) * Sa, about: Natural deaths and crowding}
  death_Sd: {from: Sd, rate: (alpha + m * N) * Sd, about: Natural deaths and crowding}
  death_Ia: {from: Ia, rate: (mu + m * N) * Ia, about: Natural deaths and crowding}
  death_Id: {from: Id, rate: (alpha + m * N) * Id, about: Natural deaths and crowding}
presets:
  endemic: {v: 0.107}
  collapse: {v: 0.2}
  no_susceptibles: {xi: 1, beta2: 0.4, beta1: 0.01}
