using System.Text.Json;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Goals;
using Centile.IO.Output;
using Centile.IO.Reports;
using Centile.IO.Results;
using Centile.Jobs;

namespace Centile.Tests.Runs;

/// <summary>What a run keeps for the review tools of its report.</summary>
[Collection(nameof(SampleRuns))]
public sealed class ReviewDataTests(SampleRuns runs)
{
    private static readonly ShownStructure Ball = new("Ball", Region.Of(Solids.Sphere("Ball", 10, sliceMm: 0.5), null));

    [Fact]
    public void AStructureInARampHasTheAnalyticDosesAndDvh()
    {
        Volume doseGy = VoxelGrid.Covering(Solids.Cube(16), 3).Sampling(point => 40 + 2 * point.X);

        StructureRecord found = StructureRecord.Of(Ball, doseGy, [0, 30, 40, 50, 61], Workers.AllCores);

        Assert.Equal(4 * Math.PI / 3, found.VolumeCc, 0.02);
        Assert.Equal([20, 40, 60], [found.MinGy, found.MeanGy, found.MaxGy], (a, b) => Math.Abs(a - b) < 0.1);

        // A cap of half the radius holds 5/32 of a ball.
        Assert.Equal([100, 100 * 27.0 / 32, 50, 100 * 5.0 / 32, 0], found.Nominal!, (a, b) => Math.Abs(a - b) < 0.3);
        Assert.Equal(0, found.OffGridShare);
    }

    [Fact]
    public void OneHotVoxelIsTheMaximumAndWhatLiesOffTheGridIsSaid()
    {
        VoxelGrid half = new(new(1, -15, -15), Vec3.All(2), 8, 16, 16);
        Volume doseGy = half.Sampling(point => point == new Vec3(3, 1, 1) ? 70 : 50);

        StructureRecord found = StructureRecord.Of(Ball, doseGy, levelsGy: null, Workers.AllCores);

        Assert.Equal((0, 70), (found.MinGy, found.MaxGy));
        Assert.Equal(0.5, found.OffGridShare, 0.01);
        Assert.Equal(25, found.MeanGy, 0.5);
    }

    [Theory]
    [InlineData("D95% >= 57.13 Gy")]
    [InlineData("D2% <= 58 Gy")]
    [InlineData("D2% <= 400 Gy")]
    [InlineData("Dmean")]
    public void EveryStopOfAPassCurveIsACount(string text)
    {
        ClinicalGoal goal = GoalNotation.Parse("CTV", text);
        Random random = new(3);

        // Rounded, so that many values lie on a stop.
        double[] values = [.. Enumerable.Range(0, 500).Select(_ => Math.Round(55 + 5 * random.NextDouble(), 2))];

        PassCurve curve = PassCurve.Of(goal, values)!;

        GoalLimit own = goal.Limit ?? new(Bound.AtMost, 0);
        double first = Math.Round((curve.FirstLimit - own.Value) / curve.Step);
        IEnumerable<GoalLimit> limits = curve.Passing.Select(
            (_, stop) => own with { Value = own.Value + (first + stop) * curve.Step }
        );
        Assert.Equal(limits.Select(limit => (double)values.Count(limit.IsMetBy)), curve.Passing);
        Assert.Equal([0, 500], ((double[])[curve.Passing[0], curve.Passing[^1]]).Order());
        Assert.Equal(0.01, curve.Step);
    }

    [Fact]
    public void OfARangeTheOtherEndStays()
    {
        ClinicalGoal goal = GoalNotation.Parse("CTV", "Dmean >= 1 Gy") with { Limit = GoalLimit.Range(58, 61) };

        PassCurve curve = PassCurve.Of(goal, [55, 56, 59, 60, 61.5])!;

        Assert.Equal((4, 0), (curve.Passing[0], curve.Passing[^1]));
    }

    [Fact]
    public void DosesGetCoarserUntilAPageFits()
    {
        StoredRun[] both = [StoredRun.Read(runs.Wide), StoredRun.Read(runs.Narrow)];
        Random random = new(1);
        VoxelGrid grid = VoxelGrid.Covering(Solids.Cube(40), 1);
        Volume noisy = grid.Sampling(point => 30 + 0.5 * point.X + random.NextDouble());
        both[1].Images.Layers["nominal"] = PackedVolume.Of(grid, 0.1, at => noisy.SampleClamped(at), Workers.AllCores);
        static int Bytes(StoredRun[] shown) => JsonSerializer.SerializeToUtf8Bytes(shown, JsonText.InsideHtml).Length;
        int mostBytes = Bytes(PageData.Of(both)) - 100_000;

        StoredRun[] fitted = PageData.Of(both, mostBytes);

        Assert.InRange(Bytes(fitted), 0, mostBytes);
        Assert.Equal(30 + 0.5 * 12 + 0.5, fitted[1].Images.Layers["nominal"].Unpacked().Sample(new(12, 3, -7)), 0.6);
    }
}
