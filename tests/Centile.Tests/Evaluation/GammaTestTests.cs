using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Tests.Evaluation;

public sealed class GammaTestTests
{
    private static readonly VoxelGrid Grid = new(Vec3.Zero, Vec3.All(1), 41, 9, 9);

    /// <summary>
    /// The maximum is 100 Gy. On a slope g, an offset d has gamma d / √(3² + (2 g)²): 1 at 3 Gy on the level, and at 5
    /// Gy for 2 Gy a mm.
    /// </summary>
    [Theory]
    [InlineData(0, 2.9, 1)]
    [InlineData(0, 3.1, 0)]
    [InlineData(2, 4.9, 1)]
    [InlineData(2, -5.1, 0)]
    public void AnOffsetOnASlopePassesUpToItsAnalyticLimit(double gyPerMm, double offsetGy, double passRate)
    {
        Volume Ramp(double offset) => Grid.Sampling(at => 100 + offset - gyPerMm * at.X);
        static bool IsClearOfTheEdge(Vec3 at) => Grid.Bounds.Grow(-3).DistanceMm(at) == 0;

        double found = new GammaTest(0.03, 2).PassRate(Ramp(0), Ramp(offsetGy), IsClearOfTheEdge, new Workers(2));

        Assert.Equal(passRate, found);
    }
}
