using Centile.IO.Dicom.Codec;
using Centile.IO.Results;
using Centile.Tests.Dicom;
using MathNet.Numerics.Statistics;
using static Centile.Tests.Dicom.TestPlans;

namespace Centile.Tests.Importing;

/// <summary>The forms in which clinics export 25 fractions of 2 Gy and a boost of 5 of 4 Gy.</summary>
public sealed class PhaseExportTests : IDisposable
{
    private const string Goals = """
        structures: { CTV: { alpha-beta: 3 Gy } }
        goals: [{ structure: CTV, goal: Dmean }, { structure: CTV, goal: Dmean, scale: eqd2 }]

        """;

    /// <summary>50 Gy in fractions of 2 Gy, and 20 Gy × (3 + 4) / (3 + 2).</summary>
    private const double Eqd2Gy = 78;

    private readonly Clinic clinic = new()
    {
        Prescribed = "prescription: { target: CTV, dose: 70 Gy, fractions: 30 }\ngrid: 6 mm\n",
    };
    private readonly DataSet first,
        boost,
        groups;

    public PhaseExportTests()
    {
        (first, boost) = (Scan.Plan(PhotonBeam(1)).Times(25), Scan.Plan(PhotonBeam(1, gantry: 90)).Times(5));
        groups = Scan.Plan(PhotonBeam(1), PhotonBeam(2, gantry: 90)).InGroups((25, 1, 100), (5, 2, 100));
    }

    private TestScan Scan => clinic.Scan;

    public void Dispose() => clinic.Dispose();

    [Fact]
    public void ASequentialBoostOnAnotherGridHasTheAnalyticSpread()
    {
        TestScan finer = Scan with { PixelMm = new(3, 2, 0), CentreMm = new(1, -1, 0) };
        clinic.With(
            first,
            boost,
            Scan.Dose(at => 50 + 0.5 * (at.X - 2)).Of(first),
            finer.Dose(at => 20 + 0.6 * (at.X - 2)).Of(boost)
        );
        const string Errors = "uncertainty: { systematic-sd: [1 mm, 0 mm, 0 mm], random-sd: [3 mm, 0 mm, 0 mm] }\n";

        RunResult result = clinic.Evaluate(Errors + Goals, "--dose", "2.dcm", "--dose", "3.dcm", "--courses", "4000");

        double sdGy = Math.Sqrt(1.1 * 1.1 + 9 * (0.25 / 25 + 0.36 / 5));
        Assert.Equal(70, result.Goals[0].Nominal, 0.01);
        Assert.Equal(1, clinic.Courses().Select(course => course[^2]).StandardDeviation() / sdGy, 0.035);
        Assert.Equal([25, 5], result.Phases.Select(phase => phase.Fractions));
        Assert.Equal(70, clinic.Files.ReadDose("run/dicom/dose.dcm").Sample(new(2, -3, 2)), 0.01);
        Assert.Equal("MULTI_PLAN", clinic.SavedDose().Code(Tags.DoseSummationType));
        Assert.Equal(2, clinic.SavedDose().Items(Tags.ReferencedRTPlanSequence).Count);
    }

    [Fact]
    public void OnePhaseAloneIsRefusedAndBothAreOffered()
    {
        clinic.With(first, boost, Dose(50).Of(first), Dose(20).Of(boost));

        Assert.Matches(@"--dose \S*2.dcm --dose \S*3.dcm +\(phases of 25 \+ 5", clinic.Refusal(Goals));
        Assert.Contains("another phase, add it with --dose", clinic.Refusal(Goals, "--dose", "2.dcm"));
        Assert.Contains("given twice", clinic.Refusal(Goals, "--dose", "2.dcm", "--dose", "2.dcm"));
        AssertIsTheCourse(clinic.Evaluate(Goals, "--dose", "2.dcm", "--dose", "3.dcm"));
    }

    [Theory]
    [InlineData("FRACTION")]
    [InlineData("FRACTION", "--dose", "1.dcm")]
    [InlineData("FRACTION", "--dose", "2.dcm", "--dose", "1.dcm")]
    [InlineData("FRACTION_SESSION")]
    [InlineData("PLAN", "--dose", "1.dcm")]
    public void TheDosesOfFractionGroupsAreAdded(string type, params string[] options)
    {
        (double firstGy, double boostGy) = type == "FRACTION_SESSION" ? (2, 4) : (50, 20);
        clinic.With(groups, Dose(firstGy).OfGroup(groups, 1, type), Dose(boostGy).OfGroup(groups, 2, type));

        AssertIsTheCourse(clinic.Evaluate(Goals, options));
        Assert.Equal("PLAN", clinic.SavedDose().Code(Tags.DoseSummationType));
    }

    [Fact]
    public void BeamDosesFindTheirGroupsAndComeBeforeThePlansSum() =>
        AssertIsTheCourse(
            clinic.With(groups, Dose(70).Of(groups), Dose(50).Of(groups, 1), Dose(20).Of(groups, 2)).Evaluate(Goals)
        );

    [Fact]
    public void AMissingGroupIsNamed() =>
        Assert.Contains(
            "fraction group 2 (5 fractions) is missing",
            clinic.With(groups, Dose(50).OfGroup(groups, 1)).Refusal(Goals, "--dose", "1.dcm")
        );

    [Fact]
    public void OfTwoDosesOfAGroupTheNamedOneCounts()
    {
        clinic.With(groups, Dose(50).OfGroup(groups, 1), Dose(20).OfGroup(groups, 2), Dose(9).OfGroup(groups, 2));

        Assert.Contains("fraction group 2 has 2 doses", clinic.Refusal(Goals));
        AssertIsTheCourse(clinic.Evaluate(Goals, "--dose", "2.dcm"));
    }

    [Fact]
    public void GroupsWithoutTheirPlanAreAddedOnceTheirFractionsAreGiven()
    {
        clinic.With(Dose(50).OfGroup(groups, 1), Dose(20).OfGroup(groups, 2));

        Assert.Contains("--fractions", clinic.Refusal(Goals, "--dose", "0.dcm"));
        Assert.Contains("for each phase", clinic.Refusal(Goals, "--fractions", "30"));
        AssertIsTheCourse(clinic.Evaluate(Goals, "--fractions", "25,5"));
    }

    [Fact]
    public void OnePhaseWithoutItsPlanGetsTheRestOfTheFractions()
    {
        RunResult result = clinic
            .With(first, Dose(50).Of(first), Dose(20))
            .Evaluate(Goals, "--dose", "1.dcm", "--dose", "2.dcm");

        AssertIsTheCourse(result);
        Assert.Contains(result.Warnings, warning => warning.Contains("the 5 fractions that the other phases leave"));
    }

    [Fact]
    public void ASumWithOneReferenceCannotBeChecked()
    {
        RunResult result = clinic.With(first, Dose(70).SumOf(first)).Evaluate(Goals);

        Assert.Equal(70, result.Goals[0].Nominal, 0.01);
        Assert.Contains(result.Warnings, warning => warning.Contains("fraction count cannot be checked"));
        Assert.Contains(result.Warnings, warning => warning.Contains("understates EQD2"));
        Assert.Equal("MULTI_PLAN", clinic.SavedDose().Code(Tags.DoseSummationType));
    }

    [Fact]
    public void ASumHasTheFractionsOfItsPlansAndIsNotAddedToThem()
    {
        clinic.With(first, boost.Times(6), Dose(70).SumOf(first, boost), Dose(20).Of(boost));

        Assert.Matches("30 fractions, and the dose .*2.dcm has 31", clinic.Refusal(Goals, "--dose", "2.dcm"));
        Assert.Contains("counted twice", clinic.Refusal(Goals, "--dose", "2.dcm", "--dose", "3.dcm"));
    }

    [Fact]
    public void PlansOfTheSameSessionsAreEvaluatedFromTheirSum()
    {
        clinic.With(
            first.Times(30),
            boost.Times(30),
            Dose(50).Of(first),
            Dose(20).Of(boost),
            Dose(70).SumOf(first, boost)
        );

        Assert.Contains("same sessions, export their sum", clinic.Refusal(Goals, "--dose", "2.dcm", "--dose", "3.dcm"));
        RunResult result = clinic.Evaluate(Goals, "--dose", "4.dcm");

        Assert.Equal(70 * (3 + 70 / 30.0) / (3 + 2), result.Goals[1].Nominal, 0.02);
        Assert.Contains(result.Warnings, warning => warning.Contains("share their sessions, which makes 30"));
    }

    [Fact]
    public void APlanThatNamesAnEarlierOneIsWarnedOf()
    {
        boost
            .Times(30)
            .Add(
                Tags.ReferencedRTPlanSequence,
                new DataSet { TestPhases.Reference(first), { Tags.RTPlanRelationship, "PRIOR" } }
            );

        RunResult result = clinic.With(boost, Dose(70).Of(boost)).Evaluate(Goals);

        Assert.Contains(result.Warnings, warning => warning.Contains("delivered before or with"));
    }

    [Fact]
    public void FractionGroupsAreRecomputedAsThePlansThatTheyAre()
    {
        clinic.WithCt().With(groups, first, boost);

        RunResult ofGroups = clinic.Evaluate(Goals, "--plan", "0.dcm");
        RunResult ofPlans = clinic.Evaluate(Goals, "--plan", "1.dcm", "--plan", "2.dcm");

        Assert.Equal(ofPlans.Goals.Select(goal => goal.Nominal), ofGroups.Goals.Select(goal => goal.Nominal));
        Assert.Equal([0, 90], ofGroups.Phases.Select(phase => phase.Plan!.Beams[0].GantryDegrees));
        Assert.Equal(
            1,
            clinic.Dose("--grid", "6mm").Values.Sum() / clinic.Files.ReadDose("run/dicom/dose.dcm").Values.Sum(),
            1e-3
        );
    }

    [Theory]
    [InlineData("pencil-beam", "")]
    [InlineData("corrected", "monte-carlo: { uncertainty: 10 % }")]
    [Long]
    public void ARangeErrorActsOnTheProtonPhaseAlone(string engine, string settings)
    {
        string errors =
            $"uncertainty: {{ range-sd: 3 % }}\nengine: {engine}\n{settings}\ngoals: "
                + $"[{{ structure: CTV, goal: Dmean >= 1 Gy }}]\n";
        DataSet protons = Scan.Plan(ProtonBeam(1));
        using Clinic alone = new();
        alone.WithCt().With(protons).Evaluate(errors);
        clinic.WithCt().With(protons, first, Dose(50).Of(first));

        RunResult withDose = clinic.Evaluate(errors, "--dose", "2.dcm", "--plan", "0.dcm");
        double[] addedGy = [.. clinic.Courses().Zip(alone.Courses(), (both, one) => both[^1] - one[^1])];
        clinic.Evaluate(errors, "--plan", "1.dcm", "--plan", "0.dcm");

        Assert.Equal($"static dose cloud + {engine}", withDose.Engine);
        Assert.True(alone.Courses().Select(course => course[^1]).StandardDeviation() > 0.1);
        Assert.All(addedGy, gy => Assert.Equal(50, gy, 0.01));
        Assert.Equal(
            0,
            clinic.Courses().Zip(alone.Courses(), (both, one) => both[^1] - one[^1]).StandardDeviation(),
            0.01
        );
        Assert.Equal("EFFECTIVE", clinic.SavedDose().Code(Tags.DoseType));
    }

    [Fact]
    public void PlansOnASubstituteAreScaledToTheirOwnDoses()
    {
        boost.Items(Tags.BeamSequence)[0].Add(Tags.TreatmentMachineName, "Room2");
        clinic.WithCt().With(first, boost, Dose(50).Of(first), Dose(20).Of(boost));
        string[] plans = ["--plan", "0.dcm", "--plan", "1.dcm", "--machine", "generic-6mv"];

        Assert.Contains("--normalize dose", clinic.Refusal(Goals, [.. plans, "--normalize", "prescription"]));
        AssertIsTheCourse(clinic.Evaluate(Goals, [.. plans, "--normalize", "dose", "--anchor"]));
    }

    [Fact]
    public void ALevelScalesAllPhasesAlike() =>
        AssertIsTheCourse(
            clinic
                .With(first, boost, Dose(25).Of(first), Dose(10).Of(boost))
                .Evaluate(Goals, "--dose", "2.dcm", "--dose", "3.dcm", "--normalize", "prescription")
        );

    [Fact]
    public void APlanGetsNoDoseOfAnother()
    {
        clinic.WithCt().With(first.Times(30), Dose(20).Of(boost), Dose(70).SumOf(first));

        Assert.Contains("0 doses here belong to the plan", clinic.Refusal(Goals, "--anchor"));
    }

    private static void AssertIsTheCourse(RunResult result)
    {
        Assert.Equal(70, result.Goals[0].Nominal, 0.02);
        Assert.Equal(Eqd2Gy, result.Goals[1].Nominal, 0.04);
        Assert.Equal([25, 5], result.Phases.Select(phase => phase.Fractions));
    }

    private DataSet Dose(double gy) => Scan.Dose(_ => gy);
}
