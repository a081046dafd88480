using Centile.Anatomy;
using static Centile.Tests.Dicom.TestRoi;

namespace Centile.Tests.Dicom;

/// <summary>A structure set keeps its volumes under changes that keep its meaning.</summary>
public sealed class ContourInvarianceTests(ITestOutputHelper output)
{
    private const int Variants = 8;

    private static readonly TestScan Scan = new() { SliceZMm = [-8, -6, -4, -2, 0, 2, 4, 6, 8] };

    private static readonly TestRoi[] Set =
    [
        new("Ball", "", Scan.SliceZMm[1..^1].Select(z => Circle(z, 30, -20, Math.Sqrt(49 - z * z)))),
        new("Islands", "", [.. Prism(-30, -25, 0, 4, -2, 0, 2), .. Prism(20, 24, 0, 5, 0, 2, 4)]),
        new("Wall", "", [.. Discs(6, 0, -2, 0, 2), .. Discs(2.5, 2, -2, 0, 2)]),
        new("Crossing", "", [.. Discs(4, 0, 0, 2), .. Discs(4, 4, 0, 2)]),
        new("Skipped", "", Discs(3, 10, -6, -4, 0, 2, 4)),
        new("Lens", "", Discs(4, -20, 4)),
    ];

    [Fact]
    public void NoVolumeMovesByMoreThanOnePercent()
    {
        Dictionary<string, double> before = VolumesCc(Set, withCt: true);
        Random random = new(2025);

        List<(double Change, string What)> changes = [];
        for (int variant = 0; variant < Variants; variant++)
        {
            // From none to 3°, with most among the slight ones that rounding nearly hides.
            double degrees = 3 * Math.Pow(variant / (Variants - 1.0), 3);
            double axisDegrees = 360 * random.NextDouble();
            TestRoi[] changed = [.. Set.Select(roi => Scrambled(roi.Tilted(degrees, axisDegrees), random))];
            random.Shuffle(changed);
            foreach ((string name, double cc) in VolumesCc(changed, withCt: variant % 2 == 0))
                changes.Add((Math.Abs(cc / before[name] - 1), $"{name} at {degrees:0.00}°"));
        }

        (double worst, string what) = changes.MaxBy(each => each.Change);
        output.WriteLine($"{what}: {worst:P2}");
        Assert.True(worst <= 0.01, $"{what}: {worst:P2}");
    }

    /// <summary>Repeats some contours, and gives all a new order, direction and start, rounded to 0.01 mm.</summary>
    private static TestRoi Scrambled(TestRoi roi, Random random)
    {
        double[] Redrawn(double[] xyz)
        {
            double[][] vertices = [.. xyz.Chunk(3)];
            if (random.Next(2) == 0)
                Array.Reverse(vertices);
            int start = random.Next(vertices.Length);
            int count = vertices.Length + random.Next(2);
            IEnumerable<double[]> ring = vertices.Concat(vertices).Skip(start).Take(count);
            return [.. ring.SelectMany(vertex => vertex).Select(mm => Math.Round(mm, 2))];
        }

        double[][] contours =
        [
            .. roi.Contours.SelectMany(xyz => Enumerable.Repeat(xyz, Math.Max(1, random.Next(4)))).Select(Redrawn),
        ];
        random.Shuffle(contours);
        return roi with { Contours = contours };
    }

    private static Dictionary<string, double> VolumesCc(TestRoi[] rois, bool withCt)
    {
        using TestExport export = new([.. withCt ? Scan.Ct() : [], Scan.Structures(rois)]);
        PatientCase patient = export.Open().Case;
        return patient.Structures.ToDictionary(each => each.Name, each => Region.Of(each, patient.Ct).VolumeCc);
    }

    private static IEnumerable<double[]> Discs(double radiusMm, double xMm, params double[] sliceZMm) =>
        sliceZMm.Select(z => Circle(z, xMm, 10, radiusMm));

    private static double[] Circle(double zMm, double xMm, double yMm, double radiusMm)
    {
        double[] Vertex(int step) =>
            [xMm + radiusMm * double.CosPi(step / 16.0), yMm + radiusMm * double.SinPi(step / 16.0)];
        return Polygon(zMm, [.. Enumerable.Range(0, 32).SelectMany(Vertex)]);
    }
}
