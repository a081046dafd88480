using System.Numerics;
using Centile.Anatomy;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Goals;
using Centile.Planning;
using MathNet.Numerics.Statistics;

namespace Centile.Tests.Evaluation;

/// <summary>
/// 25 fractions of 2 Gy and a boost of 5 of 4 Gy, each in a linear gradient along x. The target is so small that its
/// mean dose in a fraction is d + g·(S + r), with the course's systematic shift S and the fraction's random one r.
/// </summary>
public sealed class PhaseTests(ITestOutputHelper output)
{
    private const double SystematicMm = 2, RandomMm = 3, AlphaBetaGy = 3;

    private static readonly PatientCase Patient = Solids.Case(
        Solids.Cube(16),
        4,
        _ => 0,
        Solids.Sphere("CTV", 1, default, 0.5)
    );

    [Theory]
    [InlineData(0.12, false)]
    [InlineData(-0.2, false)]
    [InlineData(0.12, true)]
    public void ABoostHasTheAnalyticSpreadInPhysicalDoseAndInEqd2(double boostGyPerMm, bool isExact)
    {
        Gradient[] phases = [new(25, 2, 0.04), new(5, 4, boostGyPerMm)];
        int courses = isExact ? 1500 : 10_000;

        EvaluationResult result = Evaluate(
            phases,
            new()
            {
                Fractions = [25, 5],
                IsExact = isExact,
                Courses = courses,
            }
        ).Evaluation;

        foreach ((GoalResult goal, bool isEqd2) in result.Goals.Zip([false, true]))
        {
            (double nominalGy, double meanGy, double sdGy) = Analytic(phases, isEqd2);
            output.WriteLine($"SD {goal.CourseValues.StandardDeviation():0.000} Gy, analytically {sdGy:0.000} Gy");
            Assert.Equal(nominalGy, goal.Nominal, 0.01);
            Assert.Equal(meanGy, goal.CourseValues.Mean(), 0.01 + 3.5 * sdGy / Math.Sqrt(courses));
            Assert.Equal(1, goal.CourseValues.StandardDeviation() / sdGy, 3.5 / Math.Sqrt(2 * courses));
        }
    }

    [Fact]
    public void OneSystematicErrorActsOnBothPhases()
    {
        Gradient[] phases = [new(25, 2, 0.04), new(5, 4, 0.12)];

        EvaluationResult result = Evaluate(
            phases,
            new() { Fractions = [25, 5], Courses = 200 },
            randomMm: 0
        ).Evaluation;

        foreach ((int course, SystematicError error) in result.Courses.Index())
        {
            double shiftMm = error.ShiftMm.X;
            double eqd2Gy = phases.Sum(phase => phase.Fractions * Eqd2(phase.Gy + phase.GyPerMm * shiftMm));
            Assert.Equal(70 + 1.6 * shiftMm, result.Goals[0].CourseValues[course], 0.02);
            Assert.Equal(eqd2Gy, result.Goals[1].CourseValues[course], 0.05);
        }
    }

    [Fact]
    public void EqualPhasesGiveTheCoursesOfOne()
    {
        PlanResult whole = Evaluate([new(30, 2, 0.04)], new() { Courses = 200 });
        PlanResult split = Evaluate([new(25, 2, 0.04), new(5, 2, 0.04)], new() { Fractions = [25, 5], Courses = 200 });

        Assert.Equal([25, 5], split.Phases.Select(phase => phase.Fractions));
        Assert.Equal(whole.Evaluation.Courses, split.Evaluation.Courses);
        foreach ((GoalResult one, GoalResult two) in whole.Evaluation.Goals.Zip(split.Evaluation.Goals))
            Assert.Equal(one.CourseValues, two.CourseValues, (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal(whole.Evaluation.Maps!.P10Gy.Values, split.Evaluation.Maps!.P10Gy.Values, (a, b) =>
            Math.Abs(a - b) < 1e-3
        );
        Assert.Equal(whole.Evaluation.Bands[0].DoseGy, split.Evaluation.Bands[0].DoseGy);
    }

    private static double Eqd2(double fractionGy) => fractionGy * (AlphaBetaGy + fractionGy) / (AlphaBetaGy + 2);

    /// <summary>
    /// A fraction adds c + a·e + b·e² at the shift e = S + r. Summed over all, the terms in S, S², r, S·r and r² are
    /// uncorrelated, and the square of a normal error has the variance 2σ⁴.
    /// </summary>
    private static (double NominalGy, double MeanGy, double SdGy) Analytic(Gradient[] phases, bool isEqd2)
    {
        double A(Gradient phase) => phase.GyPerMm * (isEqd2 ? (AlphaBetaGy + 2 * phase.Gy) / (AlphaBetaGy + 2) : 1);
        double B(Gradient phase) => isEqd2 ? phase.GyPerMm * phase.GyPerMm / (AlphaBetaGy + 2) : 0;
        double Sum(Func<Gradient, double> each) => phases.Sum(phase => phase.Fractions * each(phase));

        (double s2, double r2) = (SystematicMm * SystematicMm, RandomMm * RandomMm);
        double nominalGy = Sum(phase => isEqd2 ? Eqd2(phase.Gy) : phase.Gy);
        double shared = Sum(A) * Sum(A) * s2 + 2 * Sum(B) * Sum(B) * s2 * s2;
        double own = Sum(phase => A(phase) * A(phase) * r2 + B(phase) * B(phase) * (4 * s2 * r2 + 2 * r2 * r2));
        return (nominalGy, nominalGy + Sum(B) * (s2 + r2), Math.Sqrt(shared + own));
    }

    private static PlanResult Evaluate(Gradient[] phases, EvaluationOptions options, double randomMm = RandomMm)
    {
        ClinicalGoal mean = ClinicalGoal.Parse("CTV", "Dmean");
        Protocol protocol = new(new Prescription("CTV", 70, 30))
        {
            Uncertainty = new() { SystematicSdMm = new(SystematicMm, 0, 0), RandomSdMm = new(randomMm, 0, 0) },
            Structures = [new("CTV") { AlphaBetaGy = AlphaBetaGy }],
            Goals = [mean, mean with { Scale = GoalScale.Eqd2 }],
        };
        return Planner.Evaluate(Patient, protocol, [.. phases.Select(TreatmentPhase.Of)], options);
    }

    /// <summary>The doses are those of one fraction.</summary>
    private sealed record Gradient(int Fractions, double Gy, double GyPerMm) : IScenarioDose
    {
        public void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy)
        {
            for (int point = 0; point < dosesGy.Length; point++)
                dosesGy[point] = (float)(Fractions * (Gy + GyPerMm * (pointsMm[point].X + shiftMm.X)));
        }
    }
}
