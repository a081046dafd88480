using System.Globalization;
using Centile.IO.Cohorts;
using Centile.IO.Runs;
using Centile.Tests.Dicom;
using Centile.Tests.Reports;
using Microsoft.Playwright;

namespace Centile.Tests.Cli;

/// <summary>
/// Four small cases, of which the third has no CT, run once on this machine. Names are awkward for a shell.
/// </summary>
public sealed class SmallCohort : IDisposable
{
    public SmallCohort()
    {
        Files.Write("it's $HOME/p.yaml", SmallCase.Protocol);
        foreach (int patient in (int[])[1, 2, 4])
            Files.Write($"it's $HOME/case {patient}", SmallCase.Patient(2 * patient));
        Files.Write(
            "it's $HOME/case 3",
            new Centile.Anatomy.PatientCase("case", "", null, SmallCase.Patient().Structures)
        );
        Manifest = Files.Write(
            "it's $HOME/study.csv",
            """
            Patient;Case;Protocol;Method
            A;case 1;p.yaml;nominal
            A;case 1;p.yaml;margin
            `B` <b id=injected>;case 2;p.yaml;nominal
            C;case 3;p.yaml;nominal
            D;.\case 4\;p.yaml;nominal
            """
        );
        Local = Workspace.Succeed("cohort", Manifest, "--out", Files["local"]);
    }

    public string Manifest { get; }

    internal Workspace Files { get; } = new();

    internal Outcome Local { get; }

    public void Dispose() => Files.Dispose();
}

public class CohortTests(SmallCohort cohort, Browser browser) : IClassFixture<SmallCohort>, IClassFixture<Browser>
{
    private string Table => File.ReadAllText(cohort.Files["local/cohort-results.csv"]);

    [Fact]
    public async Task ABrokenCaseIsListedAndTheOthersArePaired()
    {
        double Coverage(string run) =>
            StoredRun.Read(cohort.Files[$"local/runs/{run}"]).Result.Goals[0].PercentileValue;
        string[] paired = Table
            .Split('\n')
            .First(row => row.StartsWith("A,margin", StringComparison.Ordinal))
            .Split(',');

        Assert.Equal(
            Coverage("A-margin") - Coverage("A-nominal"),
            double.Parse(paired[^2], CultureInfo.InvariantCulture),
            1e-8
        );
        Assert.Matches("\nC,nominal,nominal,+.*there is no CT", Table);
        Assert.Contains("4 of 5 runs finished.", cohort.Local.Output);

        IPage page = await browser.OpenReport(cohort.Files["local"]);
        Assert.Contains("there is no CT", await page.Locator(".answer").InnerTextAsync());
        Assert.Equal(4, await page.Locator("#pairs figure").First.Locator("circle").CountAsync());
        Assert.Equal(0, await page.Locator("#injected").CountAsync());
    }

    [Fact]
    public void ASecondCallKeepsFinishedRunsAndNoticesChangedInputs()
    {
        (string table, string result) = (Table, File.ReadAllText(cohort.Files["local/runs/D-nominal/result.json"]));
        DateTime written = File.GetLastWriteTimeUtc(cohort.Files["local/runs/D-nominal/result.json"]);

        Workspace.Succeed("cohort", cohort.Manifest, "--out", cohort.Files["local"]);
        string changed = cohort.Files.Write(
            "it's $HOME/changed.csv",
            File.ReadAllText(cohort.Manifest).Replace("case 4", "case 2")
        );

        Assert.Contains(
            "the inputs of D-nominal have changed",
            cohort.Files.Refusal("cohort", changed, "--out", cohort.Files["local"])
        );
        Assert.Equal((table, result), (Table, File.ReadAllText(cohort.Files["local/runs/D-nominal/result.json"])));
        Assert.Equal(written, File.GetLastWriteTimeUtc(cohort.Files["local/runs/D-nominal/result.json"]));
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

    /// <summary>t = 3.182 for three degrees of freedom, and the SD of 1, 2, 3, 6 is √(14/3).</summary>
    [Fact]
    public void PairedDifferencesHaveAStudentInterval()
    {
        PairedDifference difference = PairedDifference.Of([1, 2, null, 3, 6])!;

        Assert.Equal((4, 3), (difference.Pairs, difference.Mean));
        Assert.Equal(3.182 * Math.Sqrt(14.0 / 3) / 2, difference.HalfWidth!.Value, 0.001);
    }

    [Fact]
    public void SlurmGivesTheSameTableAfterATaskWasCancelled()
    {
        // The partition starts closed, so that a task can be cancelled before it runs.
        const string Commands = """
            submit() { "$centile" cohort "$manifest" --out "$out" --slurm --account physics --time 5 --memory 1G "$@"; }
            submit --partition absent 2>&1 || test ! -e "$out"
            submit --partition study
            squeue --noheader --format='queued %P %a %l %m'
            submit --partition study
            scancel "$(squeue --noheader --array --format=%i | grep _1$)"
            scontrol update PartitionName=study State=UP
            finish
            grep '^A,margin' "$out/cohort-results.csv"
            submit --partition study
            finish
            """;
        string log = OnSlurm(
            "slurm",
            Commands,
            $"manifest={cohort.Manifest}",
            $"out={cohort.Files["it's $HOME/on slurm"]}"
        );

        Assert.Matches(
            "(?s)Slurm refused.*Submitted 5 runs.*queued study physics 5:00 1G.*nothing was submitted.*did not "
                + "finish.*Submitted 2 runs",
            log
        );
        Assert.Equal(Table, File.ReadAllText(cohort.Files["it's $HOME/on slurm/cohort-results.csv"]));
    }

    [Fact]
    public void AMonteCarloEvaluationSpreadOverAnArrayGivesTheLocalCourses()
    {
        // The merge and one share are cancelled, so the second submission has just that share left.
        const string Commands = """
            cd "$files"
            submit() { "$centile" evaluate mc.yaml --case "it's \$HOME/case 1" --plan local/runs/A-nominal/dicom/plan.dcm --out spread --slurm --jobs 2 --partition study; }
            submit
            scancel $(squeue --noheader --array --format=%i | grep -v _0$ | sort -r)
            scontrol update PartitionName=study State=UP
            finish
            submit
            finish
            """;
        string protocol = cohort.Files.Write(
            "mc.yaml",
            SmallCase.Protocol + "engine: monte-carlo\nmonte-carlo: { uncertainty: 4 % }\n"
        );

        string log = OnSlurm("slurm-spread", Commands, $"files={cohort.Files[""]}");
        Workspace.Succeed(
            "evaluate",
            protocol,
            "--case",
            cohort.Files["it's $HOME/case 1"],
            "--plan",
            cohort.Files["local/runs/A-nominal/dicom/plan.dcm"],
            "--out",
            cohort.Files["whole"]
        );

        Assert.Matches("(?s)Submitted 2 shares.*Submitted 1 share ", log);
        Assert.Equal(
            File.ReadAllText(cohort.Files["whole/courses.csv"]),
            File.ReadAllText(cohort.Files["spread/courses.csv"])
        );
    }

    private string OnSlurm(string home, string commands, params string[] variables)
    {
        Assert.SkipUnless(
            Environment.GetEnvironmentVariable("CI") is not null,
            "A Slurm cluster is started only when CI is set, as .ci/run does."
        );
        Assert.SkipUnless(Environment.IsPrivilegedProcess, "Starting a Slurm cluster needs root.");
        return Tool.Run(
            "env",
            [
                $"centile={Path.Join(AppContext.BaseDirectory, "Centile.Cli")}",
                .. variables,
                "unshare",
                "--net",
                "--pid",
                "--fork",
                "--mount-proc",
                "--kill-child",
                "sh",
                Path.Join(AppContext.BaseDirectory, "Cli", "one-node-slurm.sh"),
                cohort.Files[home],
                commands,
            ]
        );
    }
}
