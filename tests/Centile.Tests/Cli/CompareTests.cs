using System.Text.Json.Nodes;
using Centile.IO.Results;
using Centile.Tests.Runs;

namespace Centile.Tests.Cli;

[Collection(nameof(SampleRuns))]
public sealed class CompareTests(SampleRuns runs) : IDisposable
{
    private readonly Workspace files = new();

    [Fact]
    public void DifferencesAreFromTheFirstRun()
    {
        GoalRecord wide = StoredRun.Read(runs.Wide).Result.Goals[0];
        GoalRecord narrow = StoredRun.Read(runs.Narrow).Result.Goals[0];

        Outcome outcome = Workspace.Succeed(Compare(runs.Wide, runs.Narrow));

        Assert.Matches(
            $@"D98% >= 57 Gy .* met .* missed +-{100 * (wide.PassProbability - narrow.PassProbability):0.0} "
                + $@"+{narrow.WorstCase!.Value:0.00} Gy \({narrow.WorstCase.Passing}/7\)\r?\n",
            outcome.Output
        );
        Assert.Contains($"(-{wide.PercentileValue - narrow.PercentileValue:0.00})", outcome.Output);
        Assert.Contains(SampleRuns.OrganName, outcome.Output);
        Assert.Equal("", outcome.Error);
        Assert.Equal(["both", "both/comparison.csv", "both/report.html"], files.Entries);
    }

    [Fact]
    public void OtherGoalsAndUncertaintiesArePointedOut()
    {
        string other = Altered(result =>
        {
            result["uncertainty"]!["rangeSd"] = 0.02;
            result["goals"]![0]!["goal"] = "D95% >= 57 Gy";
        });

        Outcome outcome = Workspace.Succeed(Compare(runs.Wide, other));

        Assert.Contains("The uncertainties differ", outcome.Error);
        Assert.Contains("CTV D95% >= 57 Gy is a goal only in other", outcome.Error);
        Assert.Contains("The uncertainties differ", files.Read("both/report.html"));
    }

    [Fact]
    public void ARunThatReadNoCtFitsOneThatDid()
    {
        string other = Altered(result =>
            result["inputs"]![0]!["sha256"] = result["inputs"]![1]!["sha256"]!.DeepClone()
        );

        Assert.Contains("Report:", Workspace.Succeed(Compare(runs.Wide, other)).Output);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void AnotherCtOrOtherStructuresAreRefused(int input)
    {
        string other = Altered(result => result["inputs"]![input]!["sha256"] = "0");

        Assert.Contains("different cases", files.Refusal(Compare(runs.Wide, other)));
    }

    [Fact]
    public void WhatIsNoPairOfRunsIsRefused()
    {
        string damaged = Altered(result => result.AsObject().Remove("goals"));

        Assert.Contains("from 2 to 6 runs", files.Refusal(Compare(runs.Wide)));
        Assert.Contains("no finished run", files.Refusal(Compare(runs.Wide, files["absent"])));
        Assert.Contains("not a result", files.Refusal(Compare(runs.Wide, damaged)));
        Assert.Contains(
            "would replace report.html",
            files.Refusal("compare", runs.Wide, runs.Narrow, "--out", runs.Wide, "--force")
        );
    }

    public void Dispose() => files.Dispose();

    private string[] Compare(params string[] folders) => ["compare", .. folders, "--out", files["both"]];

    private string Altered(Action<JsonNode> change)
    {
        JsonNode result = JsonNode.Parse(File.ReadAllText(Path.Join(runs.Narrow, "result.json")))!;
        change(result);
        files.Write("other/result.json", result.ToJsonString());
        files.Write("other/images.json", File.ReadAllBytes(Path.Join(runs.Narrow, "images.json")));
        return files["other"];
    }
}
