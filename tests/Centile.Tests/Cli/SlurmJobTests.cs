using System.IO.Compression;
using Centile.Tests.Dicom;
using Centile.Tests.Importing;

namespace Centile.Tests.Cli;

/// <summary>Against a stand-in for <c>sbatch</c> that keeps the job scripts, so that the test can run them.</summary>
public sealed class SlurmJobTests : IDisposable
{
    private const string Protocol = """
        prescription: { target: CTV, dose: 50 Gy, fractions: 7 }
        grid: 6 mm
        uncertainty: { systematic-sd: [2 mm, 0 mm, 0 mm] }
        evaluation: { courses: 20 }
        engine: monte-carlo
        monte-carlo: { uncertainty: 8 % }
        goals: [{ structure: CTV, goal: Dmean >= 1 Gy }, { structure: Body, goal: Dmax <= 500 Gy }]
        """;

    private const string Sbatch = """
        #!/bin/sh
        case "$*" in
          *--test-only*) ;;
          *--array*) cat >array.sh; echo 41 ;;
          *) test ! -e full || { echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }; echo 42 ;;
        esac
        """;

    private const string Commands = """
        cd "$1"
        centile=$2
        chmod +x bin/*
        export PATH="$PWD/bin:$PATH" SLURM_CPUS_ON_NODE=1
        inputs="p.yaml --case case.zip/structures.dcm --plan case.zip/0.dcm --plan 1.dcm"
        submit() { "$centile" evaluate $inputs --out run --slurm --jobs 2; }
        task() { (cd run && SLURM_ARRAY_TASK_ID=$1 sh ../array.sh); }

        """;

    private readonly Clinic clinic = new();

    public SlurmJobTests()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Slurm's jobs are shell scripts.");
        clinic
            .WithCt()
            .With(
                clinic.Scan.Plan(TestPlans.ProtonBeam(1)),
                clinic.Scan.Plan(TestPlans.ProtonBeam(1, gantry: 90)).Times(2)
            );
        ZipFile.CreateFromDirectory(clinic.Files["case"], clinic.Files["case.zip"]);
        clinic.Files.Write("p.yaml", Protocol);
        clinic.Files.Write("bin/sbatch", Sbatch);
        clinic.Files.Write("bin/squeue", "#!/bin/sh\n");
    }

    public void Dispose() => clinic.Dispose();

    [Fact]
    [Long]
    public void NodesOfAnyVectorWidthShareEveryPhaseFromARelativePathIntoAZip()
    {
        // Only a submission that finds every share of both phases goes on to the report.
        string log = Shell("submit; (export DOTNET_EnableAVX2=0; task 0); task 1; echo again; submit");

        Assert.Matches("(?s)Submitted 2 shares.*again.*2 phases.*Report: ", log);
    }

    [Fact]
    public void AnArrayWhoseMergeIsRefusedIsAnnounced() =>
        Assert.Matches(
            "array as job 41, which will run.*scancel 41.*QOSMaxSubmit.*\nexit 2",
            Shell("touch full; submit 2>&1 || echo exit $?")
        );

    private string Shell(string steps) =>
        Tool.Run(
            "sh",
            "-ec",
            Commands + steps,
            "sh",
            clinic.Files[""],
            Path.Join(AppContext.BaseDirectory, "Centile.Cli")
        );
}
