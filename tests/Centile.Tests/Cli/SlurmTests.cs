namespace Centile.Tests.Cli;

/// <summary>Against a real Slurm of one node, which each test starts for itself.</summary>
[Collection(nameof(SmallCohort))]
[Long]
public class SlurmTests(SmallCohort cohort)
{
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
        string outPath = cohort.Files["it's $HOME/on slurm"];

        string log = OnSlurm("slurm", Commands, $"manifest={cohort.Manifest}", $"out={outPath}");

        string[] inOrder =
        [
            "Slurm refused",
            "Submitted 5 runs",
            "queued study physics 5:00 1G",
            "nothing was submitted",
            "did not finish",
            "Submitted 2 runs",
        ];
        Assert.Matches("(?s)" + string.Join(".*", inOrder), log);
        Assert.Equal(cohort.Table, File.ReadAllText(Path.Join(outPath, "cohort-results.csv")));
    }

    [Fact]
    public void AMonteCarloEvaluationSpreadOverAnArrayGivesTheLocalCourses()
    {
        // The merge and one share are cancelled, so the second submission has just that share left.
        const string Commands = """
            cd "$files"
            submit() {
              "$centile" evaluate mc.yaml --case "$patient" --plan "$plan" --out spread \
                --slurm --jobs 2 --partition study
            }

            submit
            scancel $(squeue --noheader --array --format=%i | grep -v _0$ | sort -r)
            scontrol update PartitionName=study State=UP
            finish
            submit
            finish
            """;
        Workspace files = cohort.Files;
        files.Write("mc.yaml", SmallCase.ByMonteCarlo(uncertaintyPercent: 4));
        const string Patient = "it's $HOME/case 1";
        const string Plan = "local/runs/A-nominal/dicom/plan.dcm";

        string log = OnSlurm("slurm-spread", Commands, $"files={files[""]}", $"patient={Patient}", $"plan={Plan}");
        string[] inputs = [files["mc.yaml"], "--case", files[Patient], "--plan", files[Plan]];
        Workspace.Succeed(["evaluate", .. inputs, "--out", files["whole"]]);

        Assert.Matches("(?s)Submitted 2 shares.*Submitted 1 share ", log);
        Assert.Equal(files.Read("whole/courses.csv"), files.Read("spread/courses.csv"));
    }

    private string OnSlurm(string home, string commands, params string[] variables)
    {
        Assert.SkipUnless(Tool.IsInCi, "A Slurm cluster is started only when CI is set, as .ci/run does.");
        Assert.SkipUnless(
            OperatingSystem.IsLinux() && Environment.IsPrivilegedProcess,
            "Starting a Slurm cluster needs root on Linux."
        );

        string[] environment = [$"centile={Path.Join(AppContext.BaseDirectory, "Centile.Cli")}", .. variables];
        string[] isolated = ["unshare", "--net", "--pid", "--fork", "--mount-proc", "--kill-child"];
        string script = Path.Join(AppContext.BaseDirectory, "Cli", "one-node-slurm.sh");
        return Tool.Run("env", [.. environment, .. isolated, "sh", script, cohort.Files[home], commands]);
    }
}
