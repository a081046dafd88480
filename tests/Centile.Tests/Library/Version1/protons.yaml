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
