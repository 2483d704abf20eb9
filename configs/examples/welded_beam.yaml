# Formulas: the welded beam of Ragsdell and Phillips 1976, in inches and pounds.
# Cost and deflection are traded off; among designs that cost the same to half a unit, the shorter
# weld wins.
evaluations: 30_000
seeds: 5
problems:
  - label: welded-beam
    variables:
      weld: [0.125, 5]
      length: [0.1, 10]
      height: [0.1, 10]
      width: [0.125, 5]
    define:
      load: 6000
      radius: "hypot(length, weld + height) / 2"
      inertia: "sqrt(2) * weld * length * (length**2 / 12 + (weld + height)**2 / 4)"
      direct: "load / (sqrt(2) * weld * length)"
      torsion: "load * (14 + length / 2) * radius / inertia"
      shear: "sqrt(direct**2 + torsion**2 + direct * torsion * length / radius)"
    minimize:
      cost: "1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)"
      deflection: "2.1952 / (height**3 * width)"
      seam: "length"
    constraints:
      - "shear <= 13600"
      - "504000 / (height**2 * width) <= 30000"
      - "weld <= width"
      - "64746.022 * (1 - 0.0282346 * height) * height * width**3 >= load"
    chains: [[cost, seam], [deflection]]
    tolerance: {cost: 0.5}
solvers: [pc-nsga2, nsga2-post]
