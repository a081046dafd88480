using Centile.IO.Cohorts;
using Centile.IO.Results;

namespace Centile.Tests.Cli;

/// <summary>A finished run must never pass for one of other inputs.</summary>
public sealed class CohortInputTests : IDisposable
{
    private readonly Workspace files = new();

    public CohortInputTests()
    {
        files.Write("p.yaml", SmallCase.Protocol);
        files.Write("case.zip", "packed");
        foreach (string name in (string[])["rs1.dcm", "rs2.dcm", "a/plan.dcm", "b/plan.dcm"])
            files.Write($"case/{name}", name);
    }

    public void Dispose() => files.Dispose();

    [Theory]
    [InlineData("case/rs1.dcm,", "case/rs2.dcm,")]
    [InlineData("case.zip/a/rs.dcm,", "case.zip/b/rs.dcm,")]
    [InlineData("case,a/plan.dcm", "case,b/plan.dcm")]
    public void AnotherChoiceWithinTheSameCaseIsAChange(string before, string after)
    {
        Finish(Row(before), "out");

        Assert.True(new CohortFolder(files["out"]).IsDone(Row(before)));
        Assert.True(new CohortFolder(files["out"]).IsStale(Row(after)));
    }

    [Fact]
    public void PlansAreFoundFromTheManifestAndTheCaseWhereverTheCommandRuns()
    {
        files.Write("plans.zip", "packed");
        const string Cells = "case.zip,plans.zip/first.dcm; boost.dcm";
        Finish(Row(Cells), "out");

        files.Write("plans.zip", "edited");

        Assert.Equal([files["plans.zip/first.dcm"], files["case.zip/boost.dcm"]], Row(Cells).Plans);
        Assert.True(new CohortFolder(files["out"]).IsStale(Row(Cells)));
    }

    [Fact]
    public void AChangedCaseIsNoticedInsideTheOutputFolder()
    {
        Finish(Row("case,"), ".");

        files.Write("case/rs1.dcm", "edited");

        Assert.True(new CohortFolder(files["."]).IsStale(Row("case,")));
    }

    [Theory]
    [InlineData("case")]
    [InlineData("case/out")]
    public void ResultsInsideTheCaseAreNoChange(string output)
    {
        Finish(Row("case,"), output);

        foreach (string name in (string[])[RunFileNames.Report, "logs/task-1_0.out", ".centile-lock"])
            files.Write($"{output}/{name}", name);

        Assert.True(new CohortFolder(files[output]).IsDone(Row("case,")));
    }

    private CohortTask Row(string caseAndPlan) =>
        CohortTask.ReadManifest(
            files.Write("study.csv", $"patient,protocol,method,case,plan\nA,p.yaml,imported,{caseAndPlan}")
        )[0];

    private void Finish(CohortTask task, string output)
    {
        files.Write($"{output}/runs/{task.Id}/{RunFileNames.Result}", "{}");
        Assert.Null(new CohortFolder(files[output]).Attempt(task, () => null));
    }
}
