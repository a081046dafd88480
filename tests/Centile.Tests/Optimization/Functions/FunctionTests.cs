using Centile.Goals;
using Centile.Optimization.Functions;

namespace Centile.Tests.Optimization.Functions;

public sealed class FunctionTests
{
    private const int Count = 64;

    // 40, 40.5, ... 71.5 Gy in a shuffled order. The coldest half has three times the volume of the hottest.
    private static readonly float[] DosesGy = [.. Enumerable.Range(0, Count).Select(i => 40 + 0.5f * (i * 27 % Count))];
    private static readonly float[] Shares = [.. DosesGy.Select(dose => (dose < 56 ? 3f : 1f) / 128)];

    /// <summary>Each function beside its definition in plain scalars.</summary>
    private static readonly Dictionary<string, (IDoseFunction Function, double Expected)> Cases = new()
    {
        ["min dose"] = (new DosePenalty(Shares, Levels(50.2f), -1), Sum(dose => Math.Pow(Math.Min(0, dose - 50.2), 2))),
        ["max dose"] = (
            new DosePenalty(Shares, Levels(61.2f), 1) { TighteningGy = 1 },
            Sum(dose => Math.Pow(Math.Max(0, dose - 60.2), 2))
        ),
        ["uniform dose"] = (new DosePenalty(Shares, Levels(55), 0), Sum(dose => Math.Pow(dose - 55, 2))),

        // 4.5 parts in 128 may be too hot: the four hottest points, and half of the one at 69.5 Gy.
        ["max DVH"] = (
            new DvhPenalty(Shares, 66.2f, 1, 4.5 / 128, 2),
            2 * Sum(dose => ShareCounted(69.5 - dose, 0.5) * Math.Pow(Math.Max(0, dose - 66.2), 2))
        ),
        ["min DVH"] = (
            new DvhPenalty(Shares, 45.2f, -1, 4.0 / 128, 2),
            2 * Sum(dose => ShareCounted(dose - 40.5, 2.0 / 3) * Math.Pow(Math.Min(0, dose - 45.2), 2))
        ),
        ["mean"] = (new LinearDose(Shares), Sum(dose => dose)),
        ["max mean"] = (new EudPenalty(Shares, 45, 1, 1, 2), 2 * Math.Pow(Sum(dose => dose) - 45, 2)),
        ["max EUD"] = (
            new EudPenalty(Shares, 45, 1, 8, 2),
            2 * Math.Pow(Math.Pow(Sum(dose => Math.Pow(dose, 8)), 1 / 8.0) - 45, 2)
        ),
        ["min EUD"] = (
            new EudPenalty(Shares, 60, -1, -10, 2),
            2 * Math.Pow(Math.Pow(Sum(dose => Math.Pow(dose, -10)), -0.1) - 60, 2)
        ),
        ["soft max"] = (new SoftExtreme(1, 0.7f), 0.7 * Math.Log(DosesGy.Sum(dose => Math.Exp(dose / 0.7)))),
        ["soft min"] = (new SoftExtreme(-1, 0.7f), 0.7 * Math.Log(DosesGy.Sum(dose => Math.Exp(-dose / 0.7)))),

        // Between evenly spaced doses of equal volume, smoothing moves nothing.
        ["soft hot quantile"] = (new SoftQuantile(Shares, 10.0 / 128, 1, 1.5f), 66.75),
        ["soft cold quantile"] = (new SoftQuantile(Shares, 1 - 30.0 / 128, -1, 1.5f), -44.75),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ValueFollowsTheDefinition(string name) =>
        Assert.Equal(1, Measure(Cases[name].Function, DosesGy).Value / Cases[name].Expected, 1e-4);

    [Theory]
    [MemberData(nameof(Names))]
    public void SlopesAgreeWithFiniteDifferences(string name)
    {
        const float StepGy = 0.05f;
        const float Weight = 3;
        IDoseFunction function = Cases[name].Function;
        FunctionValue at = Measure(function, DosesGy);
        float[] slopes = new float[Count];
        foreach (int first in (int[])[0, 32])
            function.AddSlope(at, Weight, first, DosesGy.AsSpan(first, 32), slopes.AsSpan(first, 32));
        double Moved(int point, float stepGy) =>
            Measure(function, [.. DosesGy.Select((dose, i) => i == point ? dose + stepGy : dose)]).Value;

        double largest = slopes.Max(Math.Abs);
        Assert.True(largest > 0.01);
        Assert.All(Enumerable.Range(0, Count), point =>
            Assert.Equal(
                Weight * (Moved(point, StepGy) - Moved(point, -StepGy)) / (2 * StepGy),
                slopes[point],
                0.005 * largest
            )
        );
    }

    [Theory]
    [InlineData("min dose", 10.2)]
    [InlineData("max dose", 10.3)]
    [InlineData("max DVH", 3.3)]
    [InlineData("min DVH", 4.7)]
    [InlineData("max mean", 6.75)]
    public void ExcessIsTheMetricsDistanceFromTheGivenLevel(string name, double expectedGy) =>
        Assert.Equal(expectedGy, ((IPenalty)Cases[name].Function).ExcessGy(DosesGy, new float[2 * Count]), 1e-4);

    [Fact]
    public void ADvhFunctionThatHoldsCostsNothing() =>
        Assert.Equal(0, Measure(new DvhPenalty(Shares, 66.2f, 1, 0.1, 1), DosesGy).Value);

    private static FunctionValue Measure(IDoseFunction function, float[] dosesGy) =>
        function.Measure(dosesGy, default, new float[2 * Count]);

    private static float[] Levels(float levelGy) => [.. Enumerable.Repeat(levelGy, Count)];

    private static double Sum(Func<double, double> ofDose) =>
        DosesGy.Zip(Shares).Sum(point => point.Second * ofDose(point.First));

    /// <summary>A DVH function spares the points beyond its volume's edge, and part of the one on it.</summary>
    private static double ShareCounted(double insideEdgeGy, double onEdge) =>
        insideEdgeGy switch
        {
            < 0 => 0,
            0 => onEdge,
            _ => 1,
        };
}
