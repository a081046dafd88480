using Centile.Courses;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.Tests.Jobs;

public sealed class ForecastTests
{
    [Fact]
    public void MonteCarloIsExpectedToTransportTheScenariosThatWereChosen()
    {
        EvaluationForecast forecast = new(ProtonEffort.Of(ProtonEngine.MonteCarlo, beams: 1, () => 30), 1000, 861, 100)
        {
            MapPoints = 1000,
        };

        // A course that is the mean of four scenarios takes a quarter of a dose in each.
        ScenarioSet four = new([Vec3.Zero, Vec3.Unit(0), Vec3.Unit(1), Vec3.Unit(2)], [0])
        {
            MeanSquareWeights = [.. Enumerable.Repeat(1.0 / 16, 4)],
        };

        Assert.Equal(30, forecast.ScenarioDoses[WorkKind.Transport], 1e-9);
        Assert.Equal(1, forecast.ScenarioDosesFor(1000, four)[WorkKind.Transport], 1e-9);
    }
}
