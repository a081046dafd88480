using System.Globalization;
using System.Text.Json.Nodes;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Results;
using nietras.SeparatedValues;

namespace Centile.Tests.Runs;

[Collection(nameof(SampleRuns))]
public class RunFolderTests(SampleRuns runs)
{
    [Fact]
    public void TheResultHasThePromisedFields()
    {
        JsonNode result = JsonNode.Parse(File.ReadAllText(Path.Join(runs.Wide, "result.json")))!;
        JsonNode goal = result["goals"]![0]!;

        Assert.Equal(
            (1, "imported", 200),
            ((int)result["version"]!, (string)result["method"]!, (int)result["courses"]!)
        );
        Assert.Equal(
            [
                "structure",
                "goal",
                "unit",
                "priority",
                "requestedProbability",
                "nominal",
                "percentileValue",
                "passProbability",
                "passInterval",
                "status",
            ],
            goal.AsObject().Select(field => field.Key).Take(10)
        );
        Assert.Equal(
            ["met", "missed", "reported"],
            result["goals"]!.AsArray().Select(each => (string)each!["status"]!)
        );
        Assert.Contains("\"goal\": \"D98% >= 57 Gy\"", File.ReadAllText(Path.Join(runs.Wide, "result.json")));
        Assert.True((double)result["timings"]!["totalSeconds"]! >= 0);
    }

    [Fact]
    public void TheCoursesGiveTheGoalTableAgain()
    {
        string[][] goals = Rows("goals.csv");
        string[][] courses = Rows("courses.csv");
        double[] coverageGy = [.. courses.Skip(1).Select(row => Number(row[5])).Order()];

        Assert.Equal(("CTV: D98% >= 57 Gy", 200), (courses[0][5], coverageGy.Length));
        Assert.Equal(coverageGy.Count(gy => gy >= 57) / 200.0, Number(goals[1][goals[0].IndexOf("passProbability")]));
        Assert.InRange(Number(goals[1][goals[0].IndexOf("percentileValue")]), coverageGy[19], coverageGy[20]);
    }

    [Theory]
    [InlineData("goals.csv")]
    [InlineData("dvh.csv")]
    [InlineData("courses.csv")]
    public void ANameIsOneCellAndNoFormula(string file)
    {
        string[] cells = [.. Rows(file).SelectMany(row => row).Where(cell => cell.Contains("injected"))];

        Assert.NotEmpty(cells);
        Assert.All(cells, cell => Assert.StartsWith("'" + SampleRuns.OrganName, cell));
    }

    [Fact]
    public void TheMapsAreValidDosesThatEncloseTheNominalOneAtItsEdge()
    {
        Volume Dose(string name) => DicomExport.Open(Path.Join(runs.Narrow, name)).Doses[0].Read();
        Vec3 edgeMm = new(14 + 15, 8, 6);

        Assert.Equal(30, Dose("dicom/dose.dcm").Sample(edgeMm), 1.0);
        Assert.InRange(Dose("maps/p10.dcm").Sample(edgeMm), 12, 22);
        Assert.InRange(Dose("maps/p90.dcm").Sample(edgeMm), 38, 48);
        Assert.DoesNotContain("Error", Tool.Run("dciodvfy", Path.Join(runs.Narrow, "maps/p10.dcm")));
    }

    [Fact]
    public void AResultFromALaterVersionIsRefused()
    {
        using var files = new Workspace();

        Assert.Contains(
            "Update Centile",
            BadInput.Message(() => RunResult.Read(files.Write("result.json", """{ "version": 2 }""")))
        );
    }

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private string[][] Rows(string file)
    {
        SepReaderOptions options = new(new Sep(',')) { HasHeader = false, Unescape = true };
        using SepReader reader = options.FromFile(Path.Join(runs.Narrow, file));
        return [.. reader.Enumerate(row => row[..].ToStringsArray())];
    }
}
