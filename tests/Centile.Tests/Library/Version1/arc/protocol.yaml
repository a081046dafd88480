version: 1
name: arc
prescription:
  - {target: CTV, dose: 20 Gy, fractions: 10}
uncertainty:
  systematic-sd: [2 mm, 0 mm, 0 mm]
  random-sd: [1 mm, 0 mm, 0 mm]
  range-sd: 0 %
delivery:
  technique: vmat
  machine:
    version: 1
    kind: linac
    name: linac
    energy: 6 MV
    source-axis-distance: 1000 mm
    half-field: 200 mm
    leaf-span: 150 mm
    minimum-leaf-gap: 0.5 mm
    leaf-speed: 25 mm/s
    gantry-speed: 6 deg/s
    minimum-gantry-speed: 0.5 deg/s
    dose-rate: 600 MU/min
    minimum-dose-rate: 30 MU/min
    beam: {output: 0.01 Gy/MU, spectrum-power: 1.11, spectrum-scale: 4.2 MeV, source-sigma-x: 2.23 mm, source-sigma-y: 0.33 mm, head-scatter: 7.7 %, head-scatter-sigma: 35 mm, electrons: 7.7 %, electron-depth: 7.3 mm, electron-sigma: 30 mm, horn-height: 5.9 %, horn-radius: 38 mm, softening: 0.05 %/mm, cone-radius: 250 mm, leaf-transmission: 1.5 %, leaf-end-offset: 0.7 mm}
    leaf-boundaries: [-200 mm, -190 mm, -180 mm, -170 mm, -160 mm, -150 mm, -140 mm, -130 mm, -120 mm, -110 mm, -100 mm, -95 mm, -90 mm, -85 mm, -80 mm, -75 mm, -70 mm, -65 mm, -60 mm, -55 mm, -50 mm, -45 mm, -40 mm, -35 mm, -30 mm, -25 mm, -20 mm, -15 mm, -10 mm, -5 mm, 0 mm, 5 mm, 10 mm, 15 mm, 20 mm, 25 mm, 30 mm, 35 mm, 40 mm, 45 mm, 50 mm, 55 mm, 60 mm, 65 mm, 70 mm, 75 mm, 80 mm, 85 mm, 90 mm, 95 mm, 100 mm, 110 mm, 120 mm, 130 mm, 140 mm, 150 mm, 160 mm, 170 mm, 180 mm, 190 mm, 200 mm]
  isocentre: auto
  energy: 6 MV
  flattening-filter: auto
  gantry-spacing: 4
  max-time: 60 s
  arcs:
    - {start: 350, stop: 10, direction: clockwise, collimator: 80, couch: 15}
ct-calibration: generic
grid: 6 mm
goals:
  - {structure: CTV, goal: D98% >= 19 Gy, probability: 90 %, priority: 1}
  - {structure: CTV, goal: D2% <= 24 Gy, probability: 90 %, priority: 1}
  - {structure: Cord, goal: Dmean, probability: 90 %, priority: 1}
optimization:
  method: probabilistic
  formulation: goals
  percentile: 90 %
  power: 8
  coupling: joint
  risk: power-mean
  convex-start: false
  joint-priorities: [1]
  iterations: 20
  courses: 100
  seed: 1
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 3, range-points: 5}
evaluation:
  photon-dose: svd
  courses: 100
  seed: 2
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 3, range-points: 7}
