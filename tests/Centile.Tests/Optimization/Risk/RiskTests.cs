using Centile.Optimization.Risk;

namespace Centile.Tests.Optimization.Risk;

public sealed class RiskTests
{
    private static readonly double[] Values = [4, 1, 2, 9];
    private static readonly double[] Probabilities = [0.3, 0.1, 0.4, 0.2];

    // The best 65 % are 1 with 0.1, 2 with 0.4, and 4 with 0.15 of its 0.3.
    [Theory]
    [InlineData(0.65, 1, 1.5 / 0.65)]
    [InlineData(0.65, 2, 2.511512)]
    [InlineData(0.65, 1e5, 4)]
    [InlineData(0.5, 1e5, 2)]
    [InlineData(1, 1, 3.9)]
    public void TrimmedPowerMeanHasItsHandWorkedValue(double percentile, double power, double expected) =>
        Assert.Equal(expected, new TrimmedPowerMean(percentile, power).Of(Values, Probabilities), 1e-4);

    [Fact]
    public void TiesShareWhatIsLeftByTheirProbability()
    {
        double[] shares = new TrimmedPowerMean(0.5, 8).Shares([3, 1, 3, 5], [0.1, 0.3, 0.3, 0.3]);

        Assert.Equal([0.1, 0.6, 0.3, 0], shares.Select(share => Math.Round(share, 9)));
    }

    [Fact]
    public void RoundingDoesNotLetInTheCourseAfterThePercentile()
    {
        double[] values = [.. Enumerable.Range(0, 1000).Select(course => course < 900 ? 0 : 1e6)];
        TrimmedPowerMean measure = new(0.9, 8);

        Assert.Equal(0, measure.Of(values));
        Assert.All(measure.SlopesAt(values), slope => Assert.Equal(0, slope));
    }

    [Fact]
    public void LargeValuesDoNotOverflow() =>
        Assert.Equal(1, new TrimmedPowerMean(1, 1000).Of([1e200, 1e200], [0.5, 0.5]) / 1e200, 1e-12);

    [Fact]
    public void TheOtherMeasuresHaveTheirHandWorkedValues()
    {
        Assert.Equal(
            (0.15 * 4 + 0.2 * 9) / 0.35,
            new ConditionalValueAtRisk(0.65).Of(Values, Probabilities),
            1e-9
        );
        Assert.Equal(9, new ConditionalValueAtRisk(1).Of(Values, Probabilities), 1e-9);
        Assert.Equal(
            Math.Log(0.2 * Math.Exp(-18) + 0.8 * Math.Exp(-16)) / 2,
            new TrimmedLogSumExp(0.5, 2).Of([-6, -9, -8, -1], Probabilities),
            1e-9
        );
        Assert.Equal(
            899.5,
            new SmoothPercentile(0.9).Of(
                [.. Enumerable.Range(0, 1000).Select(i => 999.0 - i)],
                RiskMeasure.EquallyLikely(1000)
            ),
            1e-4
        );
    }

    [Fact]
    public void SlopesAgreeWithFiniteDifferences()
    {
        Random random = new(1);
        double[] values = [.. Enumerable.Range(0, 40).Select(_ => 1 + random.NextDouble())];
        double[] weights = [.. values.Select(_ => random.NextDouble())];
        double[] probabilities = [.. weights.Select(weight => weight / weights.Sum())];
        RiskMeasure[] measures =
        [
            new TrimmedPowerMean(0.83, 8),
            new TrimmedPowerMean(0.83, 1),
            new TrimmedLogSumExp(0.83, 5),
            new ConditionalValueAtRisk(0.83),
            new SmoothPercentile(0.83),
        ];
        foreach (RiskMeasure measure in measures)
        {
            double[] slopes = measure.SlopesAt(values, probabilities);
            double Moved(int course, double step) =>
                measure.Of(
                    [.. values.Select((value, i) => i == course ? value + step : value)],
                    probabilities
                );
            Assert.All(Enumerable.Range(0, 40), course =>
                Assert.Equal((Moved(course, 1e-7) - Moved(course, -1e-7)) / 2e-7, slopes[course], 1e-6)
            );
        }
    }
}
