using System.Text.RegularExpressions;
using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.IO.Results;
using Centile.Tests.Dicom;
using MathNet.Numerics.Distributions;

namespace Centile.Tests.Importing;

/// <summary>
/// The dose rises 0.5 Gy a mm along x, 0.2 along y and 0.3 along z, so the CTV's mean is 50 Gy plus that times the
/// shift.
/// </summary>
public sealed class EvaluateDoseTests : IDisposable
{
    private const string Mean = "goals: [{ structure: CTV, goal: Dmean >= 49 Gy }]\n";

    private readonly Clinic clinic = new();

    public void Dispose() => clinic.Dispose();

    [Fact]
    public void TheProbabilityIsTheAnalyticOneAndExactCoursesAgree()
    {
        const string Errors = "uncertainty: { systematic-sd: [2 mm, 0 mm, 1 mm], random-sd: 2 mm }\n";
        clinic.With(clinic.Scan.Dose(Ramp));

        RunResult result = clinic.Evaluate(Errors + Mean, "--courses", "4000", "--seed", "7");
        double[] interpolatedGy = [.. clinic.Courses().Take(20).Select(course => course[^1])];
        clinic.Evaluate(Errors + Mean, "--courses", "20", "--seed", "7", "--exact");

        double sdGy = Math.Sqrt(1 + 0.09 + (0.25 + 0.04 + 0.09) * 4 / 5);
        Assert.Equal((4000, 7, "static dose cloud"), (result.Courses, result.Seeds.Evaluation, result.Engine));
        Assert.Equal(50, result.Goals[0].Nominal, 0.01);
        Assert.Equal(Normal.CDF(0, sdGy, 1), result.Goals[0].PassProbability!.Value, 0.02);
        Assert.Contains(result.Notes, note => note.Contains("stays fixed in the room"));
        Assert.Equal(interpolatedGy, clinic.Courses().Select(course => course[^1]), (a, b) => Math.Abs(a - b) < 0.01);
    }

    [Fact]
    public void AShiftMovesThePatientAndNotTheDose()
    {
        clinic.With(clinic.Scan.Dose(Ramp)).Evaluate("uncertainty: { systematic-sd: 1 mm }\n" + Mean);

        double[][] courses = clinic.Courses();
        Assert.Equal(20, courses.Length);
        foreach (double[] course in courses)
            Assert.Equal(50 + 0.5 * course[1] + 0.2 * course[2] + 0.3 * course[3], course[^1], 0.01);
    }

    [Fact]
    [Long]
    public void AllEightPatientPositionsGiveOneGoalTable()
    {
        const string Protocol = """
            uncertainty: { systematic-sd: [1 mm, 2 mm, 0 mm] }
            evaluation: { scenario-doses: { divisions: 2 } }
            goals: [{ structure: CTV, goal: D95% >= 47 Gy }, { structure: Organ, goal: Dmax <= 57 Gy }]
            """;
        HashSet<string> tables = [];
        foreach (string position in TestScan.Positions.Select(row => row.Data))
        {
            using Clinic lying = new(position);

            RunResult result = lying.WithCt().With(lying.Scan.Dose(Ramp)).Evaluate(Protocol);

            Assert.Equal(Ramp(new(14, 10, -2)), result.Goals[1].Nominal, 0.1);
            tables.Add(lying.Files.Read("run/goals.csv"));
        }

        Assert.Single(tables);
    }

    [Fact]
    public void TheCoverageOfEachStructureAndOfItsShiftsIsReported()
    {
        // The grid ends at x = 12: in the middle of the organ, whose sample points lie 5 % of its width apart, and 6 mm
        // past the CTV.
        clinic.With((clinic.Scan with { CentreMm = new(-30, 0, 0) }).Dose(_ => 50));

        RunResult result = clinic.Evaluate(
            """
            uncertainty: { systematic-sd: [3 mm, 0 mm, 0 mm] }
            goals: [{ structure: Organ, goal: Dmean }, { structure: CTV, goal: Dmin >= 49 Gy }]
            """
        );

        Assert.Contains(result.Warnings, warning =>
            Regex.IsMatch(warning, @"covers (4[89]|5[0-2])\.\d % of 'Organ'. The rest counts as 0 Gy")
        );
        Assert.Contains(result.Warnings, warning => warning.Contains("covers 'CTV', but only 62."));
        Assert.Equal(25, result.Goals[0].Nominal, 1.5);
        Assert.Equal(1, result.Goals[1].PassProbability);
    }

    [Fact]
    public void AGridThatMissesTheTargetIsRefused() =>
        Assert.Contains(
            "covers none of the target 'CTV'",
            clinic.With((clinic.Scan with { CentreMm = new(200, 0, 0) }).Dose(_ => 50)).Refusal(Mean)
        );

    [Fact]
    public void ProtonsGetAStrongWarningAndNoRangeError()
    {
        clinic.With(new DataSet { clinic.Scan.Dose(Ramp), { Tags.DoseType, "EFFECTIVE" } });

        Assert.Contains("cannot show a range error", clinic.Refusal("uncertainty: { range-sd: 2 % }\n" + Mean));
        Assert.Contains("NOT reliable for protons", clinic.Evaluate(Mean).Warnings[0]);
    }

    [Fact]
    public void AnotherFractionCountIsAnError()
    {
        DataSet plan = clinic.Scan.Plan(TestPlans.PhotonBeam(1));
        plan.Items(Tags.FractionGroupSequence)[0].Add(Tags.NumberOfFractionsPlanned, 7);

        Assert.Matches(
            "line 1: the protocol has 5 fractions, and the plan .*0.dcm has 7",
            clinic.With(plan, clinic.Scan.Dose(Ramp).Of(plan)).Refusal(Mean)
        );
    }

    [Fact]
    public void RelativeUnitsNeedANormalisation()
    {
        clinic.With(new DataSet { clinic.Scan.Dose(at => Ramp(at) / 40), { Tags.DoseUnits, "RELATIVE" } });

        Assert.Contains("--normalize", clinic.Refusal(Mean));
        RunResult result = clinic.Evaluate(Mean, "--normalize", "Organ: Dmean = 11080 cGy");

        Assert.Equal(50 * 110.8 / Ramp(new(12, 7, -6)), result.Goals[0].Nominal, 0.02);
        Assert.Contains(result.Notes, note =>
            note.StartsWith("Normalised so that Organ Dmean = 110.8 Gy", StringComparison.Ordinal)
        );
    }

    [Fact]
    public void ADoseOfOneFractionAndAMarginCountedTwiceAreWarnedOf()
    {
        TestRoi ptv = clinic.Structures[1] with { Name = "PTV_50" };
        TestRoi prv = clinic.Structures[2] with { Name = "Cord_PRV05" };
        using Clinic margins = new() { Structures = [.. clinic.Structures, ptv, prv] };

        RunResult result = margins
            .With(margins.Scan.Dose(at => Ramp(at) / 5))
            .Evaluate(
                """
                uncertainty: { systematic-sd: [1 mm, 0 mm, 0 mm] }
                structures: { High: { from: [Boost, ptv 50] }, Organ-PTV: { from: Organ } }
                goals:
                  - { structure: High, goal: Dmean >= 1 Gy }
                  - { structure: Organ-PTV, goal: Dmean <= 1 Gy }
                  - { structure: Cord_PRV05, goal: Dmean <= 1 Gy, probability: nominal }
                """
            );

        Assert.StartsWith(
            "'High' looks like a PTV or PRV",
            Assert.Single(result.Warnings, warning => warning.Contains("counts them twice"))
        );
        Assert.Contains(result.Warnings, warning =>
            Regex.IsMatch(warning, @"median dose of 'CTV' is about (10|9\.8) Gy")
        );
    }

    [Fact]
    public void SeveralCandidatesAreListed()
    {
        DataSet plan = clinic.Scan.Plan(TestPlans.PhotonBeam(1));

        Assert.Contains("neither a plan nor a dose", clinic.With().Refusal(Mean));
        Assert.Matches(
            @"Choose one:\n  --plan .*0.dcm\n  --dose .*1.dcm",
            clinic.WithCt().With(plan, clinic.Scan.Dose(Ramp).Of(plan)).Refusal(Mean)
        );
        Assert.Contains("counted twice", clinic.Refusal(Mean, "--plan", "0.dcm", "--dose", "1.dcm"));
    }

    [Fact]
    public void OneBeamsDoseStandsForAllAndABrokenCtStopsNothing()
    {
        DataSet plan = clinic.Scan.Plan(TestPlans.PhotonBeam(1), TestPlans.PhotonBeam(2));

        DataSet loneSlice = clinic.Scan.Ct()[0];
        clinic.With(plan, clinic.Scan.Dose(_ => 20).Of(plan, 1), clinic.Scan.Dose(_ => 31).Of(plan, 2), loneSlice);

        RunResult result = clinic.Evaluate(Mean, "--dose", "2.dcm");

        Assert.Equal(51, result.Goals[0].Nominal, 1e-3);
        Assert.Contains(result.Warnings, warning =>
            warning.StartsWith("The CT is not needed", StringComparison.Ordinal)
        );
    }

    /// <summary>The expected means are over points in the contours' planes, found with pydicom and SciPy.</summary>
    [Theory]
    [InlineData("formats/raystation-brain-vmat.zip", "PTV_4", 5, 39.0)]
    [InlineData("formats/proton-plans.zip", "Slope101004", 1, 2.057)]
    public void CommercialExportsEvaluateFromTheirDoses(string export, string target, int fractions, double meanGy)
    {
        string text = $$"""
            prescription: { target: {{target}}, dose: {{meanGy}} Gy, fractions: {{fractions}} }
            grid: 6 mm
            goals: [{ structure: {{target}}, goal: Dmean }]
            """;
        string[] inputs = [clinic.Files.Write("protocol.yaml", text), "--case", SharedData.PathOf(export)];

        Workspace.Succeed(["evaluate", .. inputs, "--out", clinic.Files["run"], "--courses", "10"]);

        Assert.Equal(1, RunResult.Read(clinic.Files["run/result.json"]).Goals[0].Nominal / meanGy, 0.02);
    }

    private static double Ramp(Vec3 at) => 50 + 0.5 * (at.X - 2) + 0.2 * (at.Y + 3) + 0.3 * (at.Z - 2);
}
