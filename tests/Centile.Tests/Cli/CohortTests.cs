using System.Globalization;
using Centile.IO.Results;
using Centile.Tests.Reports;
using Microsoft.Playwright;

namespace Centile.Tests.Cli;

[Collection(nameof(SmallCohort))]
public class CohortTests(SmallCohort cohort)
{
    [Fact]
    public async Task ABrokenCaseIsListedAndTheOthersArePaired()
    {
        double Coverage(string run) =>
            StoredRun.Read(cohort.Files[$"local/runs/{run}"]).Result.Goals[0].PercentileValue;
        string pairedRow = cohort.Table.Split('\n').First(row => row.StartsWith("A,margin", StringComparison.Ordinal));
        double difference = double.Parse(pairedRow.Split(',')[^2], CultureInfo.InvariantCulture);

        Assert.Equal(Coverage("A-margin") - Coverage("A-nominal"), difference, 1e-8);
        Assert.Matches("\nC,nominal,nominal,+.*there is no CT", cohort.Table);
        Assert.Contains("4 of 5 runs finished.", cohort.Local.Output);

        await using Browser browser = new();
        IPage page = await browser.OpenReport(cohort.Files["local"]);
        Assert.Contains("there is no CT", await page.Locator(".answer").InnerTextAsync());
        Assert.Equal(4, await page.Locator("#pairs figure").First.Locator("circle").CountAsync());
        Assert.Equal(0, await page.Locator("#injected").CountAsync());
    }

    [Fact]
    public void ASecondCallKeepsFinishedRunsAndNoticesChangedInputs()
    {
        const string Result = "local/runs/D-nominal/result.json";
        Workspace files = cohort.Files;
        string result = files.Read(Result);
        DateTime written = File.GetLastWriteTimeUtc(files[Result]);
        string changed = files.Write(
            "it's $HOME/changed.csv",
            File.ReadAllText(cohort.Manifest).Replace("case 4", "case 2")
        );

        Workspace.Succeed("cohort", cohort.Manifest, "--out", files["local"]);
        string refusal = files.Refusal("cohort", changed, "--out", files["local"]);

        Assert.Contains("the inputs of D-nominal have changed", refusal);
        Assert.Equal(cohort.Table, files.Read("local/cohort-results.csv"));
        Assert.Equal(result, files.Read(Result));
        Assert.Equal(written, File.GetLastWriteTimeUtc(files[Result]));
    }

    [Theory]
    [InlineData("case,protocol\na,p.yaml\nother/a,p.yaml", "line 3: a row above also makes the run a-probabilistic")]
    [InlineData("case,protocol,method\na,p.yaml,best", "line 2: method: 'best' is not available")]
    [InlineData("case,protocol,dose\na,p.yaml,RD.dcm", "only the method imported")]
    public void ABadManifestWritesNothing(string manifest, string message)
    {
        using var files = new Workspace();

        Assert.Contains(message, files.Refusal("cohort", files.Write("m.csv", manifest), "--out", files["out"]));
    }
}
