namespace Centile.Tests.Cli;

public class RemedyTests
{
    /// <summary>
    /// A steep ball of dose is interpolated poorly, and the library's words for the remedy name no flag.
    /// </summary>
    [Fact]
    [Long]
    public void TheCommandNamesTheFlagThatCuresPoorInterpolation()
    {
        using Workspace files = new();
        Workspace.Succeed(SmallCase.PlanCommand(files, SmallCase.Protocol));
        string protocol = files.Write(
            "wide.yaml",
            """
            prescription: { target: CTV, dose: 20 Gy, fractions: 2 }
            uncertainty: { systematic-sd: 5 mm, random-sd: 5 mm }
            goals: [{ structure: CTV, goal: D95% }]
            evaluation: { courses: 50, scenario-doses: { divisions: 1 } }
            """
        );
        string[] inputs = ["--case", files["case"], "--dose", files["run/dicom/dose.dcm"]];

        Outcome outcome = Workspace.Succeed(["evaluate", protocol, .. inputs, "--out", files["wide"]]);

        Assert.Contains("evaluate with --exact", outcome.Error);
        Assert.Contains("Recompute the plan with --plan", outcome.Error);
        Assert.DoesNotContain("the option", files.Read("wide/result.json"));
    }
}
