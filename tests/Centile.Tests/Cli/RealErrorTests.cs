using System.Text.Json.Nodes;
using Centile.Anatomy;
using Centile.Tests.Protocols;
using Centile.Tests.Reports;
using Microsoft.Playwright;

namespace Centile.Tests.Cli;

/// <summary>Turns, organ motion, measured errors and the course so far, as a user of the command meets them.</summary>
public sealed class RealErrorTests : IDisposable
{
    private const string Plain = "systematic-sd: 1 mm";
    private const string Moving = Plain + ", motion: [{ structure: CTV, systematic-sd: [3 mm, 0 mm, 0 mm] }]";
    private const string Turning =
        Plain + ", rotation: { systematic-sd: [0 deg, 0 deg, 2 deg], centre: [0 mm, 90 mm, 0 mm] }";

    private const string Spots = "{ technique: pbs, beams: [{ gantry: 0 }] }\nengine: pencil-beam";
    private const string Arc =
        "{ technique: vmat, arcs: [{ start: 240, stop: 120, direction: clockwise, collimator: 10 " + "}] }";

    private readonly Workspace files = new();

    public RealErrorTests()
    {
        PatientCase patient = SmallCase.Patient();
        files.Write("case", patient);
    }

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData(Spots, Turning)]
    [InlineData(Arc, Moving)]
    [Long]
    public void APlanKeepsItsPromiseOnlyWithTheErrorsThatItWasMadeFor(string delivery, string errors)
    {
        Run("plan", delivery, Plain, "without");
        JsonNode with = Run("plan", delivery, errors, "with");

        JsonNode without = Run("evaluate", delivery, errors, "judged", "--plan", files["without/dicom/plan.dcm"]);

        Assert.InRange((double)with["goals"]![0]!["passProbability"]!, 0.885, 1);
        Assert.InRange((double)without["goals"]![0]!["passProbability"]!, 0, 0.75);
    }

    [Fact]
    [Long]
    public void APlanForUncertainSdsKeepsItsGoalWithLargerOnes()
    {
        JsonNode goal = Run("plan", Spots, "systematic-sd: 2 mm, sd-error: 40 %", "run")["goals"]![0]!;

        JsonNode wider = Run(
            "evaluate",
            Spots,
            "systematic-sd: 2.8 mm",
            "wider",
            "--plan",
            files["run/dicom/plan.dcm"],
            "--seed",
            "9"
        )["goals"]![0]!;

        Assert.InRange((double)wider["passProbability"]!, 0.88, 0.95);
        Assert.Equal((double)wider["passProbability"]!, (double)goal["leastFavourable"]!["passProbability"]!, 0.03);
        Assert.InRange((double)goal["passProbability"]!, 0.97, 1);
        Assert.Contains(
            "needs five",
            files.Refusal(
                "evaluate",
                files["run/protocol.yaml"],
                "--case",
                files["case"],
                "--plan",
                files["run/dicom/plan.dcm"],
                "--exact",
                "--out",
                files["exact"]
            )
        );
    }

    [Theory]
    [InlineData("margin")]
    [InlineData("worst-case")]
    [Long]
    public void TheConventionalMethodsCoverATurn(string method)
    {
        JsonNode result = Run("plan", Spots, Turning, "run", "--method", method);

        Assert.InRange((double)result["goals"]![0]!["passProbability"]!, 0.85, 1);
    }

    [Fact]
    [Long]
    public async Task ARunShowsEveryDimensionAndTheCourseSoFar()
    {
        string errors =
            "measured: table.csv, rotation: { systematic-sd: [0 deg, 0 deg, 1 deg] }, motion: [{ structure: CTV, "
            + "systematic-sd: [2 mm, 0 mm, 0 mm] }]";
        files.Write("table.csv", ErrorTableTests.FivePatients);
        Run("plan", Spots, "systematic-sd: 2 mm", "plan");
        string[] dose =
        [
            "--dose",
            files["plan/dicom/dose.dcm"],
            "--delivered",
            files.Write("so-far.csv", "x [mm],y [mm],z [mm]\n1,0,0\n0,1,0\n"),
        ];

        JsonNode result = Run("evaluate", Spots, errors, "run", dose);
        Workspace.Succeed(
            ["evaluate", files["run/protocol.yaml"], "--case", files["case"], .. dose, "--out", files["again"]]
        );

        JsonNode goal = result["goals"]![0]!;
        Assert.Equal(goal.ToJsonString(), files.ReadJson("again/result.json")["goals"]![0]!.ToJsonString());
        Assert.StartsWith(
            "course,shiftXMm,shiftYMm,shiftZMm,rangeErrorPercent,rotationZDegrees,CTV: shiftXMm,CTV: D95%",
            files.Read("run/courses.csv")
        );
        Assert.Equal(
            1 + 3,
            files.Read("run/course-so-far.csv").Split('\n', StringSplitOptions.RemoveEmptyEntries).Length
        );
        Assert.DoesNotContain("Name", files.Read("run/measured-errors.csv"));
        Assert.Equal(
            (5, 2),
            ((int)result["uncertainty"]!["measuredPatients"]!, (int)result["uncertainty"]!["deliveredFractions"]!)
        );
        Assert.Equal(2 * 4, goal["sensitivity"]!.AsArray().Count);

        await using Browser browser = new();
        IPage page = await browser.OpenReport(files["run"]);
        Assert.Equal(3, await page.Locator("#course circle").CountAsync());
        string causes = await page.Locator("#causes").InnerTextAsync();
        Assert.All(
            ["rotation about z", "CTV: right", "Systematic motion of CTV"],
            words => Assert.Contains(words, causes)
        );
    }

    [Theory]
    [InlineData(
        "{ technique: pbs, spot-spacing: 8 mm, beams: [{ gantry: 0 }] }\nengine: monte-carlo\nmonte-carlo: { "
            + "uncertainty: 4 % }"
    )]
    [InlineData("{ technique: imrt, beams: [{ gantry: 0 }, { gantry: 120 }, { gantry: 240 }] }")]
    [Long]
    public void MonteCarloAndFixedFieldsPlanForAMovingOrgan(string delivery)
    {
        JsonNode goal = Run("plan", delivery, "motion: [{ structure: CTV, systematic-sd: [3 mm, 0 mm, 0 mm] }]", "run")[
            "goals"
        ]![0]!;

        Assert.InRange((double)goal["passProbability"]!, 0.88, 1);
    }

    [Fact]
    public void NoErrorsAreAWarningAndTooManyFractionsAnError()
    {
        JsonNode result = Run("plan", Spots, "random-sd: 0 mm", "run");
        string six = files.Write(
            "so-far.csv",
            "x [mm],y [mm],z [mm]\n" + string.Concat(Enumerable.Repeat("1,0,0\n", 6))
        );

        Assert.Single(
            result["warnings"]!.AsArray(),
            warning => $"{warning}".StartsWith("All SDs are zero", StringComparison.Ordinal)
        );
        Assert.Contains(
            "--delivered has 6 fractions",
            files.Refusal(
                "evaluate",
                files["p.yaml"],
                "--case",
                files["case"],
                "--delivered",
                six,
                "--out",
                files["late"]
            )
        );
    }

    private JsonNode Run(string command, string delivery, string errors, string folder, params string[] options)
    {
        string protocol = $$"""
            prescription: { target: CTV, dose: 10 Gy, fractions: 5 }
            uncertainty: { {{errors}} }
            delivery: {{delivery}}
            grid: 4 mm
            goals:
              - { structure: CTV, goal: D95% >= 95 % }
            optimization: { iterations: 120, courses: 400 }
            evaluation: { courses: 2000 }
            """;
        Workspace.Succeed(
            [command, files.Write("p.yaml", protocol), "--case", files["case"], "--out", files[folder], .. options]
        );
        return files.ReadJson($"{folder}/result.json");
    }
}
