using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.Planning;
using MathNet.Numerics.RootFinding;

namespace Centile.Tests.Anatomy;

/// <summary>Shapes of 24 mm on 3 mm slices, in a dose of 16 Gy at their centre that rises by 1 Gy/mm along z.</summary>
public sealed class PoleTests(ITestOutputHelper output)
{
    private const double RadiusMm = 12,
        SliceMm = 3,
        CentreGy = 16;

    /// <summary>At an offset of 0 slices touch the poles, and at 1.5 mm the poles lie halfway between two.</summary>
    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.2, 0)]
    [InlineData(0.8, 35)]
    [InlineData(1.5, 0)]
    [Long]
    public void ALyingCylinderHasItsVolumeAndItsColdestPercent(double offsetMm, double yawDegrees)
    {
        Matrix3x2 yaw = Matrix3x2.CreateRotation(float.DegreesToRadians((float)yawDegrees));
        Vector2[] Section(float half) =>
            [.. ((Vector2[])[new(-12, -half), new(12, -half), new(12, half), new(-12, half)]).Select(Turned)];
        Vector2 Turned(Vector2 vertex) => Vector2.Transform(vertex, yaw);

        AssertAnalytic(
            offsetMm,
            Section,
            Math.PI * RadiusMm * RadiusMm * 24,
            u => (Math.Acos(-u) + u * Math.Sqrt(1 - u * u)) / Math.PI
        );
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AnEllipsoidHasThemToo(double offsetMm)
    {
        static Vector2[] Section(float half) =>
            [
                .. Enumerable
                    .Range(0, 120)
                    .Select(i => half * new Vector2(float.CosPi(i / 60f), float.SinPi(i / 60f) / 2)),
            ];

        AssertAnalytic(offsetMm, Section, 2 * Math.PI / 3 * Math.Pow(RadiusMm, 3), u => (2 + 3 * u - u * u * u) / 4);
    }

    /// <summary>One of 12 mm has only three contours, and cylinders side by side end on different slices.</summary>
    [Theory]
    [InlineData(6.0)]
    [InlineData(12.0, 9.0)]
    public void ThinAndUnequalCylindersHaveTheirVolume(params double[] radiiMm)
    {
        IEnumerable<Vector3[]> contours =
            from cylinder in radiiMm.Index()
            from z in Enumerable.Range(-4, 9).Select(slice => (float)SliceMm * slice)
            where Math.Abs(z) < cylinder.Item
            let half = (float)Math.Sqrt(cylinder.Item * cylinder.Item - z * z)
            let y = 30 * cylinder.Index
            select (Vector3[])[new(0, y - half, z), new(10, y - half, z), new(10, y + half, z), new(0, y + half, z)];

        Structure cylinders = new CaseBuilder("poles").AddStructure("CTV", contours).Build().Structures[0];

        double volumeCc = radiiMm.Sum(radius => Math.PI * radius * radius * 10) / 1000;
        Assert.Equal(volumeCc, Region.Of(cylinders, null).VolumeCc, 0.01 * volumeCc);
    }

    /// <param name="offsetMm">The height of one slice.</param>
    /// <param name="section">The contour where the circle of the radius has this half width.</param>
    /// <param name="volumeMm3">Of the solid.</param>
    /// <param name="shareBelow">The share of the volume below a height, in radii.</param>
    private void AssertAnalytic(
        double offsetMm,
        Func<float, Vector2[]> section,
        double volumeMm3,
        Func<double, double> shareBelow
    )
    {
        IEnumerable<Vector3[]> contours =
            from slice in Enumerable.Range(-5, 11)
            let z = offsetMm + SliceMm * slice
            where Math.Abs(z) < RadiusMm
            let half = (float)Math.Sqrt(RadiusMm * RadiusMm - z * z)
            select Array.ConvertAll(section(half), vertex => new Vector3(Vector2.Round(100 * vertex) / 100, (float)z));
        ImageGrid grid = new(new(-24, -24, -16), new(4), 13, 13, 9);
        float[] dosesGy = [.. Enumerable.Range(0, grid.Count).Select(i => (float)CentreGy + grid.CentreMm(i).Z)];
        PatientCase patient = new CaseBuilder("pole")
            .AddStructure("CTV", contours)
            .AddDose("slope", new(grid, dosesGy), fractions: 1)
            .Build();
        Protocol protocol = new(new Prescription("CTV", CentreGy, 1))
        {
            Goals = [ClinicalGoal.Parse("CTV", "D99%"), ClinicalGoal.Parse("CTV", "D1%")],
            Evaluation = new() { Courses = 20 },
        };

        PlanResult result = Planner.Evaluate(patient, protocol, patient.Doses[0]);

        double tailMm = -RadiusMm * Brent.FindRoot(u => shareBelow(u) - 0.01, -1, 0);
        double[] errors =
        [
            1000 * result.Structures[0].Region.VolumeCc / volumeMm3 - 1,
            result.Evaluation.Goals[0].Nominal / (CentreGy - tailMm) - 1,
            result.Evaluation.Goals[1].Nominal / (CentreGy + tailMm) - 1,
        ];
        output.WriteLine($"Volume {errors[0]:P2}, D99% {errors[1]:P2}, D1% {errors[2]:P2}");
        Assert.All(errors, error => Assert.InRange(error, -0.01, 0.01));
    }
}
