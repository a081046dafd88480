version: 1
name: imported
prescription:
  - {target: CTV, dose: 20 Gy, fractions: 10}
uncertainty:
  systematic-sd: [2 mm, 0 mm, 0 mm]
  random-sd: [0 mm, 0 mm, 0 mm]
  range-sd: 0 %
ct-calibration: generic
grid: 6 mm
goals:
  - {structure: CTV, goal: V95% >= 90 %, probability: 90 %, priority: 1}
  - {structure: Cord, goal: DC1cc <= 15 Gy, probability: 90 %, priority: 1}
optimization:
  method: probabilistic
  formulation: goals
  percentile: 90 %
  power: 8
  coupling: joint
  risk: power-mean
  convex-start: false
  iterations: 1000
  courses: 1000
  seed: 1
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 2, range-points: 5}
evaluation:
  photon-dose: svd
  courses: 100
  seed: 2
  scenario-doses: {interpolation: smooth, radius: 4, divisions: 3, range-points: 7}
