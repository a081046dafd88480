using Centile.IO.Cohorts;

namespace Centile.Tests.Cohorts;

public class PairedDifferenceTests
{
    /// <summary>t = 3.182 for three degrees of freedom, and the SD of 1, 2, 3, 6 is √(14/3).</summary>
    [Fact]
    public void PairedDifferencesHaveAStudentInterval()
    {
        PairedDifference difference = PairedDifference.Of([1, 2, null, 3, 6])!;

        Assert.Equal((4, 3), (difference.Pairs, difference.Mean));
        Assert.Equal(3.182 * Math.Sqrt(14.0 / 3) / 2, difference.HalfWidth!.Value, 0.001);
    }
}
