using System.Numerics;
using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Extending;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Optimization;

/// <summary>
/// The order of priorities, on a plan with one variable v: the target gets 54 Gy + v, and an organ gets v times the
/// cost. So each answer can be worked by hand.
/// </summary>
public sealed class PriorityTests
{
    /// <summary>The stated tolerance: 0.5 % of the prescription.</summary>
    private const double ToleranceGy = 0.3;

    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(40),
        4,
        _ => 0,
        Solids.Sphere("CTV", 6, new(-15, 0, 0)),
        Solids.Sphere("Organ", 6, new(15, 0, 0))
    );

    [Theory]
    [InlineData(1, "nominal")]
    [InlineData(100, "nominal")]
    [InlineData(100, "90 %")]
    [InlineData(1000, "nominal")]
    [Long]
    public void AFirstPriorityGoalIsMetWhateverItCostsALaterOne(double cost, string probability)
    {
        PlanResult result = Plan(
            new(cost, mostGy: 6),
            probability,
            "CTV, goal: Dmean >= 57 Gy",
            "Organ, goal: Dmean <= 1 Gy"
        );

        Assert.Equal([GoalStatus.Met, GoalStatus.Missed], result.Evaluation.Goals.Select(goal => goal.Status));
        Assert.InRange(result.Variables[0], 3, 3.1);
        Assert.Contains(
            result.Warnings,
            warning => warning.EndsWith("conflicts with CTV Dmean >= 57 Gy.", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void AFirstPriorityGoalThatCannotBeMetStillComesAsCloseAsItCan()
    {
        PlanResult result = Plan(
            new(100, mostGy: 3),
            "nominal",
            "CTV, goal: Dmean >= 60 Gy",
            "Organ, goal: Dmean <= 1 Gy"
        );

        Assert.InRange(result.Evaluation.Goals[0].Nominal, 57 - ToleranceGy, 57.001);
        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith("CTV Dmean >= 60 Gy is missed", StringComparison.Ordinal)
            && warning.Contains("even with later priorities", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ALaterGoalGetsAllThatTheEarlierLeaves()
    {
        PlanResult result = Plan(
            new(100, mostGy: 6),
            "nominal",
            "CTV, goal: Dmean <= 56 Gy",
            "Organ, goal: Dmean >= 400 Gy",
            "Organ, goal: Dmax <= 50 Gy"
        );

        // The first holds by a few hundredths of a gray, which are gray for the second.
        Assert.Equal(GoalStatus.Met, result.Evaluation.Goals[0].Status);
        Assert.InRange(result.Evaluation.Goals[1].Nominal, 190, 200);
    }

    [Fact]
    public void TheMiddlePriorityIsMetAtAnyCostToTheLast()
    {
        PlanResult result = Plan(
            new(100, mostGy: 6),
            "nominal",
            "CTV, goal: Dmax <= 59 Gy",
            "CTV, goal: Dmean >= 57 Gy",
            "Organ, goal: Dmean <= 1 Gy"
        );

        Assert.Equal(
            [GoalStatus.Met, GoalStatus.Met, GoalStatus.Missed],
            result.Evaluation.Goals.Select(goal => goal.Status)
        );
    }

    /// <summary>Each goal gets a priority of its own, in order.</summary>
    private static PlanResult Plan(Seesaw dose, string probability, params string[] goals)
    {
        IEnumerable<string> lines = goals.Select(
            (goal, i) => $"  - {{ structure: {goal}, probability: {probability}, priority: {i + 1} }}\n"
        );
        Protocol protocol = ProtocolFile.Parse(
            "priorities.yaml",
            "prescription: { target: CTV, dose: 60 Gy, fractions: 2 }\n"
                + "uncertainty: { systematic-sd: [1 mm, 0 mm, 0 mm] }\n"
                + "grid: 8 mm\noptimization: { courses: 200 }\nevaluation: { courses: 200 }\n"
                + $"goals:\n{string.Concat(lines)}"
        );
        return Planner.Optimize(Patient, protocol, dose, cancellation: TestContext.Current.CancellationToken);
    }

    private sealed class Seesaw(double cost, double mostGy) : IAdjustableDose
    {
        public IReadOnlyList<PlanVariable> Variables => [new(start: 0, upper: mostGy)];

        public IAdjustableScenario Prepare(ReadOnlyMemory<Vector3> pointsMm, Vector3 shiftMm, double rangeError) =>
            new Linear([.. pointsMm.ToArray().Select(Response)]);

        private (double BaseGy, double Slope) Response(Vector3 pointMm)
        {
            bool IsNear(float centreXMm) => Vector3.Distance(pointMm, new(centreXMm, 0, 0)) < 8;
            return IsNear(-15) ? (54, 1) : (0, IsNear(15) ? cost : 0);
        }
    }

    private sealed class Linear((double BaseGy, double Slope)[] points) : IAdjustableScenario
    {
        public void Compute(ReadOnlySpan<double> variables, Span<float> dosesGy)
        {
            for (int i = 0; i < points.Length; i++)
                dosesGy[i] = (float)(points[i].BaseGy + points[i].Slope * variables[0]);
        }

        public void AddGradient(ReadOnlySpan<double> variables, ReadOnlySpan<float> slopesPerGy, Span<double> gradient)
        {
            for (int i = 0; i < points.Length; i++)
                gradient[0] += slopesPerGy[i] * points[i].Slope;
        }
    }
}
