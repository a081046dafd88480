using System.Numerics;
using Centile.Anatomy;
using Centile.Extending;
using Centile.IO.Protocols;
using Centile.Optimization.Functions;
using Centile.Planning;

namespace Centile.Tests.Library;

/// <summary>
/// One variable w gives the dose w (1 + 0.05 s), where s is the shift along x in mm. With Σ = 2 mm a course's dose is
/// normal, with the mean w and the SD 0.1 w, so every optimum has a closed form.
/// </summary>
public class OwnModelTests
{
    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(24),
        4,
        point => point.Length < 20 ? 0 : -1000,
        Solids.Sphere("CTV", 4)
    );

    private static readonly Protocol Protocol = ProtocolFile.Parse(
        "p.yaml",
        """
        prescription: { target: CTV, dose: 60 Gy, fractions: 1 }
        uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }
        grid: 6 mm
        goals: [{ structure: CTV, goal: Dmean >= 57 Gy }]
        evaluation: { courses: 4000 }
        """
    );

    /// <summary>Calibration aims at 91 %, which is 1.341 SDs below the mean.</summary>
    [Fact]
    public void AGoalIsMetWithItsProbability()
    {
        PlanResult result = Optimize(Protocol);

        Assert.Equal(57 / (1 - 0.1341), Assert.Single(result.Variables), 0.35);
        Assert.InRange(result.Evaluation.Goals[0].PassProbability!.Value, 0.89, 0.93);
    }

    [Fact]
    public void ABoundHoldsAndTheMissIsReported()
    {
        PlanResult result = Optimize(Protocol, new Tilted(new(10, upper: 60)));

        Assert.Equal(60, Assert.Single(result.Variables));
        Assert.Contains("is missed by", result.Warnings[0]);
    }

    /// <summary>E (d − 60)² = 1.01 w² − 120 w + 3600 is least at 60 / 1.01.</summary>
    [Fact]
    [Long]
    public void AnOwnFunctionUnderAnOwnMeasureReachesItsOptimum()
    {
        PlanResult result = Optimize(Protocol.WithFunction("CTV", new Squared(60)).WithRiskMeasure(new Mean()));

        Assert.Equal(60 / 1.01, Assert.Single(result.Variables), 0.03);
    }

    /// <summary>Both costs are negative at the optimum, which is the weighted mean of their levels.</summary>
    [Fact]
    public void NominalFunctionsAddUpByTheirWeights()
    {
        Protocol protocol = Protocol
            .WithFunction("CTV", new Squared(40, offset: -1000), weight: 3, isNominal: true)
            .WithFunction("CTV", new Squared(60, offset: -1000), isNominal: true);

        Assert.Equal(45, Assert.Single(Optimize(protocol).Variables), 0.03);
    }

    /// <summary>At this power g′ is about 10⁻⁷⁰.</summary>
    [Fact]
    public void TheSlopeOfAnOwnFunctionMatchesFiniteDifferences()
    {
        float[] dosesGy = [58, 60, 61, -0.1f];
        OwnFunction function = new([0.1f, 0.4f, 0.3f, 0.2f], new Eud(40));
        double ValueAt(int point, float stepGy) =>
            function.Measure([.. dosesGy.Select((gy, i) => i == point ? gy + stepGy : gy)], default, []).Value;
        float[] slopes = new float[dosesGy.Length];

        function.AddSlope(function.Measure(dosesGy, default, []), 2, 0, dosesGy, slopes);

        for (int point = 0; point < slopes.Length; point++)
            Assert.Equal(2 * (ValueAt(point, 0.0625f) - ValueAt(point, -0.0625f)) / 0.125, slopes[point], 5e-4);
    }

    [Fact]
    public void WhatCannotWorkIsRefusedByName()
    {
        static string Refusal(Protocol protocol, Tilted? model = null) =>
            Assert.Throws<InputException>(() => Optimize(protocol, model)).Message;

        Assert.Contains("no risk measure", Refusal(Protocol.WithRiskMeasure(new Mean())));
        Assert.Contains("no structure 'Eye'", Refusal(Protocol.WithFunction("Eye", new Squared(0))));
        Assert.Contains("Squared gave", Refusal(Protocol.WithFunction("CTV", new Squared(double.NaN))));
        Assert.Contains("Tilted gave NaN", Refusal(Protocol, new Tilted(new(10), perMm: float.NaN)));
        Assert.Throws<ArgumentOutOfRangeException>(() => new PlanVariable(-1));
    }

    private static PlanResult Optimize(Protocol protocol, Tilted? model = null) =>
        Planner.Optimize(Patient, protocol, model ?? new(new(10)), cancellation: TestContext.Current.CancellationToken);

    /// <summary>The dose fills a ball just larger than the target, so the body's preferences hardly pull.</summary>
    private sealed class Tilted(PlanVariable weight, float perMm = 0.05f) : IAdjustableDose
    {
        public IReadOnlyList<PlanVariable> Variables => [weight];

        public IAdjustableScenario Prepare(ReadOnlyMemory<Vector3> pointsMm, Vector3 shiftMm, double rangeError) =>
            new Scenario([.. pointsMm.ToArray().Select(point => point.Length() < 5 ? 1 + perMm * shiftMm.X : 0)]);
    }

    private sealed class Scenario(float[] gyPerUnit) : IAdjustableScenario
    {
        public void Compute(ReadOnlySpan<double> variables, Span<float> dosesGy)
        {
            for (int i = 0; i < dosesGy.Length; i++)
                dosesGy[i] += (float)variables[0] * gyPerUnit[i];
        }

        public void AddGradient(ReadOnlySpan<double> variables, ReadOnlySpan<float> slopesPerGy, Span<double> gradient)
        {
            for (int i = 0; i < slopesPerGy.Length; i++)
                gradient[0] += slopesPerGy[i] * gyPerUnit[i];
        }
    }

    private sealed class Squared(double levelGy, double offset = 0) : IDoseCost
    {
        public (double Value, double SlopePerGy) OfPoint(double doseGy) =>
            (Math.Pow(doseGy - levelGy, 2) + offset, 2 * (doseGy - levelGy));
    }

    private sealed class Eud(double power) : IDoseCost
    {
        public (double Value, double SlopePerGy) OfPoint(double doseGy) =>
            (Math.Pow(doseGy, power), power * Math.Pow(doseGy, power - 1));

        public (double Value, double Slope) OfMean(double mean) =>
            (Math.Pow(mean, 1 / power), Math.Pow(mean, 1 / power - 1) / power);
    }

    private sealed class Mean : IRiskMeasure
    {
        public double Measure(ReadOnlySpan<double> values, Span<double> slopes)
        {
            slopes.Fill(1.0 / values.Length);
            return values.ToArray().Average();
        }
    }
}
