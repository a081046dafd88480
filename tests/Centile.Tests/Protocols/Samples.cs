using Centile.IO.Protocols;

namespace Centile.Tests.Protocols;

internal static class Samples
{
    public const string Least = """
        prescription: { target: CTV, dose: 60 Gy, fractions: 30 }
        goals:
          - { structure: CTV, goal: D95% >= 57 Gy }

        """;

    /// <summary>Sets keys to other values than their defaults.</summary>
    public const string Full = """
        version: 1
        name: "Tête: two levels"
        prescription:
          - { target: CTV, dose: 6000 cGy, fractions: 30 }
          - { target: Nodes, dose: 54.5 Gy, fractions: 30 }
        structures:
          Stem: { from: [Brainstem, BRSTEM], optional: true }
          Rim: { from: Stem, margin: -0.2 cm, plus: Cord, minus: [CTV, Nodes], within: Body }
        uncertainty: { systematic-sd: [1 mm, 1.5 mm, 0.2 cm], random-sd: 2 mm, range-sd: 1.53 % }
        delivery:
          technique: pbs
          isocentre: [1 mm, -2 mm, 3 cm]
          spot-spacing: 4 mm
          layer-spacing: 5 mm
          beams:
            - { gantry: -90, couch: 10, range-shifter: never }
        grid: 3 mm
        goals:
          - { structure: CTV, goal: D95% >= 57.5 Gy, probability: 95 %, priority: 2 }
          - { structure: Rim, goal: V20Gy <= 1.5 cc, probability: nominal }
        functions:
          - { structure: CTV, type: min-dvh, dose: 57 Gy, volume: 95 %, weight: 100, dominant: true }
          - { structure: Rim, type: max-eud, dose: 54 Gy, a: 8, constraint: true, percentile: 80 % }
          - { structure: Body, type: fall-off, high: 60 Gy, low: 15 Gy, distance: 15 mm, nominal: true }
        optimization:
          method: worst-case
          percentile: 85 %
          power: 4
          coupling: dominant
          iterations: 50
          courses: 200
          seed: 7
          scenario-doses: { interpolation: trilinear, radius: 2.5, divisions: 3, range-points: 3 }
        evaluation: { courses: 300, seed: 8 }

        """;

    /// <summary>All that a file means, as text to compare.</summary>
    public static string Meaning(string path) => ProtocolFile.Format(ProtocolFile.Load(path));
}
