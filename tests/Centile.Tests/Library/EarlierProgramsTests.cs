using System.IO.Compression;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Centile.Cli;
using Centile.Extending;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;

namespace Centile.Tests.Library;

/// <summary>What programs and scripts that were written for Centile 0.1 rely on.</summary>
public sealed partial class EarlierProgramsTests : IDisposable
{
    private static readonly string Case = Version1Files.PathOf("case.zip");
    private static readonly string[] ReleasedApi = File.ReadAllLines(Version1Files.PathOf("public-api.txt"));

    private readonly Workspace files = new();

    public void Dispose() => files.Dispose();

    /// <summary>The build holds the code to these records, but not the records to the release.</summary>
    [Fact]
    public void EverySignatureIsStillPublic()
    {
        string folder = Path.Join(AppContext.BaseDirectory, "PublicApi");
        IEnumerable<string> today = Directory
            .EnumerateFiles(folder, "*.txt", SearchOption.AllDirectories)
            .SelectMany(File.ReadLines);

        Assert.Empty(ReleasedApi.Except(today));
    }

    [Theory]
    [InlineData(typeof(IScenarioDose))]
    [InlineData(typeof(IAdjustableDose))]
    [InlineData(typeof(IAdjustableScenario))]
    [InlineData(typeof(IDoseCost))]
    [InlineData(typeof(IRiskMeasure))]
    public void AnInterfaceAsksForNothingMore(Type contract)
    {
        static string Recorded(MethodInfo method) =>
            $"{method.DeclaringType}.{(method.Name.Split("get_") is ["", var name] ? name + ".get" : method.Name)}";
        string[] released = [.. ReleasedApi.Select(line => line.Split('(', ' ')[0])];

        List<string> required =
        [
            .. contract
                .GetInterfaces()
                .Append(contract)
                .SelectMany(type => type.GetMethods())
                .Where(method => method.IsAbstract)
                .Select(Recorded),
        ];

        Assert.NotEmpty(required);
        Assert.Distinct(required);
        Assert.Empty(required.Except(released));
    }

    [Theory]
    [InlineData("demo brain --out d --force --threads 1")]
    [InlineData("demo prostate")]
    [InlineData("inspect c --json")]
    [InlineData("init c --template evaluate --out p --force")]
    [InlineData("init c --template brain-pbs")]
    [InlineData("init c --template prostate-vmat")]
    [InlineData("plan p --case c --out r")]
    [InlineData("plan p --case c --out r --method probabilistic --force")]
    [InlineData("plan p --case c --out r --method worst-case")]
    [InlineData("plan p --case c --out r --method margin")]
    [InlineData("plan p --case c --out r --method nominal")]
    [InlineData("evaluate p --case c --out r")]
    [InlineData("evaluate --case c --dose d p --out r --courses 10 --seed 3 --exact --force")]
    [InlineData("evaluate --case c --plan f p --out r --machine m --normalize prescription --anchor")]
    [InlineData("evaluate p --case c --out r --normalise prescription")]
    [InlineData("evaluate p --case c --out r --slurm --partition q --account a --time 2:00:00 --memory 8G --jobs 2")]
    [InlineData("compare a b c --out r --force")]
    [InlineData("dose --case c --plan f --out d --engine svd --machine m --ct-calibration s --grid 2mm --force")]
    [InlineData("dose --case c --plan f --out d --engine collapsed-cone --shift 3,0,-2")]
    [InlineData("dose --case c --plan f --out d --engine pencil-beam --range-error 3")]
    [InlineData("dose --case c --plan f --out d --engine monte-carlo --uncertainty 0.5 --dose-to medium --let l")]
    [InlineData("dose --case c --plan f --out d --engine monte-carlo --dose-to water --seed 3")]
    [InlineData("commission a b --name TR3 --out m --force")]
    [InlineData("cohort s --out r --force")]
    [InlineData("cohort s --out r --slurm --partition q --account a --time 2:00:00 --memory 8G --threads 4")]
    public void ACommandLineStillParses(string line) => Assert.Empty(CommandLine.Parse(line.Split(' ')).Errors);

    [Fact]
    public void ExitCodesKeepTheirNumbers() =>
        Assert.Equal(
            [0, 1, 2, 130],
            new[] { ExitCode.Done, ExitCode.Fault, ExitCode.BadInput, ExitCode.Cancelled }.Select(code => (int)code)
        );

    [Fact]
    public void NullForTheProgressStillMeansNone()
    {
        Protocol withoutDelivery = ProtocolFile.Load(Version1Files.PathOf("imported/protocol.yaml"));

        // Taken for the job of the later overload, it would be refused before the protocol is.
        Assert.Contains(
            "planning needs delivery",
            BadInput.Message(() => Planner.Plan(DicomCase.Load(Case), withoutDelivery, null))
        );
    }

    [Fact]
    public void InspectKeepsItsFields()
    {
        ZipFile.ExtractToDirectory(Case, files["case"]);
        foreach (string name in (string[])["plan.dcm", "dose.dcm"])
            File.Copy(Version1Files.PathOf($"arc/{name}"), files[$"case/{name}"]);

        AssertKeepsFields("inspect.json", Workspace.Succeed("inspect", files["case"], "--json").Output);
    }

    [Fact]
    public void AnEarlierPlanEvaluatesWithTheSameFieldsAndComparesWithItsRun()
    {
        string[] plan = ["--plan", Version1Files.PathOf("arc/plan.dcm"), "--normalize", "prescription"];

        RunAgain("evaluate", "imported", [.. plan, "--machine", Version1Files.PathOf("linac.yaml")]);

        AssertKeepsColumns("comparison.csv", "both");
    }

    [Theory]
    [InlineData("pencil-beam", Traits = [LongAttribute.Name, LongAttribute.Value])]
    [InlineData("monte-carlo")]
    public void AnEarlierProtocolPlansWithTheSameFieldsAndComparesWithItsRun(string run) => RunAgain("plan", run);

    [Fact]
    [Long]
    public void AnEarlierProtocolGivesTheSameFilesAndColumns()
    {
        string[] names = ["dicom/plan.dcm", "dicom/dose.dcm", "maps/p10.dcm", "maps/p90.dcm", "protocol.yaml"];
        string protocol = Version1Files.PathOf("arc/protocol.yaml");
        string manifest = files.Write(
            "study.csv",
            $"patient,case,protocol,method\nA,\"{Case}\",\"{protocol}\",nominal"
        );

        RunAgain("plan", "arc");
        Workspace.Succeed("cohort", manifest, "--out", files["study"]);

        Assert.Empty(names.Append("report.html").Select(name => $"run/{name}").Except(files.Entries));
        foreach (string table in (string[])["goals.csv", "dvh.csv", "courses.csv"])
            AssertKeepsColumns(table, "run");
        AssertKeepsColumns("cohort-results.csv", "study");
        Assert.Contains("study/runs/A-nominal/result.json", files.Entries);
    }

    /// <summary>Every field is still there, and one that had a value has one of the same kind.</summary>
    private static void AssertKeepsFields(string earlier, string json)
    {
        static IEnumerable<string> Fields(string text)
        {
            foreach ((string place, JsonNode? node) in Version1Files.Parts(text))
            {
                string field = Index().Replace(place, "[]");
                yield return field;
                if (node?.GetValueKind() is { } kind && place is not Version1Files.InterpolationWarning)
                    yield return $"{field}: {(kind is JsonValueKind.True or JsonValueKind.False ? "Boolean" : kind)}";
            }
        }

        Assert.Empty(Fields(Version1Files.Read(earlier)).Except(Fields(json)));
    }

    [GeneratedRegex(@"\[\d+\]")]
    private static partial Regex Index();

    /// <summary>Comparing needs the case to have the fingerprint that it had.</summary>
    private void RunAgain(string command, string run, params string[] options)
    {
        string protocol = Version1Files.PathOf($"{run}/protocol.yaml");
        Workspace.Succeed([command, protocol, "--case", Case, "--out", files["run"], .. options]);
        Workspace.Succeed("compare", Version1Files.PathOf(run), files["run"], "--out", files["both"]);

        AssertKeepsFields($"{run}/result.json", files.Read("run/result.json"));
    }

    /// <summary>In their places, since scripts count columns too.</summary>
    private void AssertKeepsColumns(string table, string folder) =>
        Assert.StartsWith(
            File.ReadLines(Version1Files.PathOf(table)).First() + ",",
            File.ReadLines(files[$"{folder}/{table}"]).First() + ","
        );
}
