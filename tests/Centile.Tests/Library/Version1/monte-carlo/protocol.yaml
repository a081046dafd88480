version: 1
name: protons
prescription:
  - {target: Target, dose: 20 Gy, fractions: 2}
structures:
  Target: {from: [GTV, CTV], margin: 0 mm, optional: false}
  Core: {from: [Cord], margin: -1 mm, optional: false, alpha-beta: 2 Gy}
  Rim: {from: [Target], margin: 6 mm, plus: [Cord], minus: [Target], within: [Body], optional: false}
  Eye: {from: [Eye], margin: 0 mm, optional: true}
uncertainty:
  systematic-sd: [2 mm, 0 mm, 0 mm]
  random-sd: [0 mm, 0 mm, 0 mm]
  range-sd: 1.5 %
delivery:
  technique: pbs
  machine:
    version: 1
    kind: proton-machine
    name: protons
    source-distance-x: 2000 mm
    source-distance-y: 2400 mm
    half-field: 200 mm
    minimum-spot: 0.01 MU
    air-gap: 50 mm
    range-shifters:
      - {id: RS45, water-equivalent: 45 mm}
    energies:
      - {nominal: 70 MeV, mean: 70 MeV, spread: 0.6 MeV, spot-sigma: 6 mm, divergence: 6 mrad, protons-per-mu: 66000000}
      - {nominal: 100 MeV, mean: 100 MeV, spread: 0.7 MeV, spot-sigma: 4.8 mm, divergence: 4.6 mrad, protons-per-mu: 87000000}
      - {nominal: 130 MeV, mean: 130 MeV, spread: 0.8 MeV, spot-sigma: 4.1 mm, divergence: 3.7 mrad, protons-per-mu: 105000000}
      - {nominal: 160 MeV, mean: 160 MeV, spread: 0.85 MeV, spot-sigma: 3.6 mm, divergence: 3.1 mrad, protons-per-mu: 121000000}
      - {nominal: 200 MeV, mean: 200 MeV, spread: 0.8 MeV, spot-sigma: 3.2 mm, divergence: 2.6 mrad, protons-per-mu: 141000000}
      - {nominal: 230 MeV, mean: 230 MeV, spread: 0.7 MeV, spot-sigma: 3 mm, divergence: 2.3 mrad, protons-per-mu: 154000000}
  isocentre: [0 mm, 1 mm, 0 mm]
  spot-spacing: 8 mm
  layer-spacing: 6 mm
  beams:
    - {gantry: 0, couch: 10, range-shifter: always}
ct-calibration:
  version: 1
  kind: ct-calibration
  points:
    - {hu: -1000, density: 0.001 g/cc, stopping-power: 0.001}
    - {hu: 0, density: 1 g/cc, stopping-power: 1}
    - {hu: 1600, density: 1.96 g/cc, stopping-power: 1.73}
engine: monte-carlo
monte-carlo:
  uncertainty: 6 %
  dose-to: medium
  seed: 4
grid: 6 mm
goals:
  - {structure: Target, goal: D95% >= 16 Gy, probability: 80 %, priority: 1}
  - {structure: Core, goal: Dmax <= 40 Gy, probability: 90 %, priority: 2, scale: eqd2}
  - {structure: Rim, goal: V19Gy <= 10 cc, probability: nominal, priority: 2}
  - {structure: Eye, goal: Dmean, probability: 90 %, priority: 1}
functions:
  - {structure: Target, type: min-dvh, dose: 20 Gy, volume: 95 %, weight: 100, constraint: false, nominal: false, dominant: true}
  - {structure: Core, type: max-eud, dose: 15 Gy, a: 8, weight: 1, constraint: true, nominal: false, dominant: false, percentile: 80 %}
  - {structure: Rim, type: fall-off, high: 20 Gy, low: 10 Gy, distance: 6 mm, weight: 1, constraint: false, nominal: true, dominant: false}
optimization:
  method: probabilistic
  formulation: goals
  percentile: 85 %
  power: 4
  coupling: dominant
  risk: power-mean
  convex-start: false
  iterations: 10
  courses: 50
  seed: 7
  scenario-doses: {interpolation: trilinear, radius: 2.5, divisions: 2, range-points: 3}
evaluation:
  courses: 100
  seed: 8
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 2, range-points: 3}
