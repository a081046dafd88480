version: 1
name: sample
prescription:
  - {target: CTV, dose: 20 Gy, fractions: 2}
uncertainty:
  systematic-sd: [2 mm, 0 mm, 0 mm]
  random-sd: [0 mm, 0 mm, 0 mm]
  range-sd: 0 %
delivery:
  technique: pbs
  machine: generic-proton
  isocentre: auto
  spot-spacing: 8 mm
  layer-spacing: 6 mm
  beams:
    - {gantry: 0, couch: 0, range-shifter: auto}
ct-calibration: generic
engine: pencil-beam
grid: 5 mm
goals:
  - {structure: CTV, goal: D95% >= 19 Gy, probability: 90 %, priority: 1}
optimization:
  method: probabilistic
  formulation: goals
  percentile: 90 %
  power: 8
  coupling: joint
  risk: power-mean
  convex-start: false
  iterations: 20
  courses: 100
  seed: 1
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 2, range-points: 5}
evaluation:
  courses: 100
  seed: 2
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 3, range-points: 7}
