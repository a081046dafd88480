using System.Numerics;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Goals;
using Centile.Planning;

namespace Centile.Benchmarks;

/// <summary>Proton plans for a ball in water, with ten times its volume and with ten times its goals.</summary>
internal sealed class Scaling : IBenchmark
{
    private const float BodyRadiusMm = 100;
    private const float OrganRadiusMm = 8;
    private const float SliceMm = 2.5f;
    private const int HalfSlices = 42;

    public string Name => "scaling";

    public bool IsStudy => true;

    public IEnumerable<Row> Run()
    {
        // Compiling would count against the first.
        _ = Seconds(targetCc: 5, goals: 4);
        double usual = Seconds(targetCc: 50, goals: 4);
        yield return new("A target of 50 cc with 4 goals", $"{usual:0} s of processor time");
        yield return new("Ten times the volume", $"{Seconds(targetCc: 500, goals: 4) / usual:0.0} x", "at most 10 x");
        yield return new("Ten times the goals", $"{Seconds(targetCc: 50, goals: 40) / usual:0.0} x", "at most 10 x");
    }

    /// <summary>Two goals are the target's. Each other one is on an organ of its own, 4 mm from the target.</summary>
    private static double Seconds(double targetCc, int goals)
    {
        float radiusMm = (float)Math.Cbrt(750 * targetCc / Math.PI);
        ImageGrid grid = new(
            new(-HalfSlices * SliceMm),
            new(SliceMm),
            2 * HalfSlices + 1,
            2 * HalfSlices + 1,
            2 * HalfSlices + 1
        );
        short[] hounsfield =
        [
            .. Enumerable
                .Range(0, grid.Count)
                .Select(voxel => (short)(grid.CentreMm(voxel).Length() < BodyRadiusMm ? 0 : -1000)),
        ];
        CaseBuilder patient = new CaseBuilder("ball")
            .SetCt(grid, hounsfield)
            .AddStructure("Body", Ball(Vector3.Zero, BodyRadiusMm), "EXTERNAL")
            .AddStructure("CTV", Ball(Vector3.Zero, radiusMm), "CTV");
        List<ClinicalGoal> wanted =
        [
            ClinicalGoal.Parse("CTV", "D98% >= 95 %"),
            ClinicalGoal.Parse("CTV", "D2% <= 107 %"),
        ];
        for (int organ = 0; organ < goals - 2; organ++)
        {
            // A spiral by the golden angle spreads them evenly.
            float z = (2 * organ + 1f) / (goals - 2) - 1;
            (float sin, float cos) = float.SinCos(2.39996f * organ);
            Vector3 direction = new(new Vector2(cos, sin) * MathF.Sqrt(1 - z * z), z);
            patient.AddStructure(
                $"Organ {organ}",
                Ball((radiusMm + 4 + OrganRadiusMm) * direction, OrganRadiusMm),
                "ORGAN"
            );
            wanted.Add(ClinicalGoal.Parse($"Organ {organ}", "D2% <= 56 Gy") with { Priority = 2 });
        }

        Protocol protocol = new(new Prescription("CTV", doseGy: 60, fractions: 30))
        {
            Uncertainty = new Uncertainty
            {
                SystematicSdMm = 1,
                RandomSdMm = 1.5,
                RangeSd = 0.015,
            },
            Delivery = new PbsSettings(new PbsBeamSettings(gantryDegrees: 0), new PbsBeamSettings(gantryDegrees: 120)),
            Engine = ProtonEngine.PencilBeam,
            Goals = wanted,
        };
        PatientCase built = patient.Build();
        return Measuring.Processor(() => Planner.Plan(built, protocol)).Seconds;
    }

    private static IEnumerable<Vector3[]> Ball(Vector3 centreMm, float radiusMm) =>
        from zMm in Enumerable.Range(-HalfSlices, 2 * HalfSlices + 1).Select(slice => SliceMm * slice)
        let squareMm2 = radiusMm * radiusMm - (zMm - centreMm.Z) * (zMm - centreMm.Z)
        where squareMm2 > 1
        select Enumerable
            .Range(0, 64)
            .Select(point => float.SinCosPi(point / 32f))
            .Select(angle =>
                new Vector2(centreMm.X, centreMm.Y) + MathF.Sqrt(squareMm2) * new Vector2(angle.CosPi, angle.SinPi)
            )
            .Select(vertexMm => new Vector3(vertexMm, zMm))
            .ToArray();
}
