using Centile.Planning;

namespace Centile.Tests.Planning;

public class MonteCarloCheckTests
{
    [Theory]
    [InlineData(-0.016, "by -1.6 %")]
    [InlineData(-0.0002, "by 0.0 %")]
    [InlineData(0.004, "by +0.4 %")]
    public void TheDifferenceHasAtMostOneSign(double difference, string expected) =>
        Assert.Contains(expected, new MonteCarloCheck(1, difference).Describe());
}
