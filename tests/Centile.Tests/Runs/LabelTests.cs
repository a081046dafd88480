using System.IO.Compression;
using Centile.IO.Dicom.Codec;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Tests.Cli;
using Centile.Tests.Importing;

namespace Centile.Tests.Runs;

/// <summary>A run says what was judged, and not where its files lay.</summary>
public sealed class LabelTests : IDisposable
{
    private const string Goals =
        "uncertainty: { systematic-sd: 1 mm }\ngoals: [{ structure: CTV, goal: Dmean >= 49 Gy }]\n";

    private readonly Clinic clinic = new();

    public LabelTests() => clinic.With(clinic.Scan.Dose(at => 50 + 0.5 * at.X));

    public void Dispose() => clinic.Dispose();

    [Fact]
    public void APlanAndItsEvaluationSayWhatWasJudged()
    {
        using Workspace files = new();
        DateTimeOffset before = DateTimeOffset.Now.AddSeconds(-1);
        string[] plan = SmallCase.PlanCommand(files, SmallCase.ByPencilBeam);
        Workspace.Succeed([.. plan, "--label", " P017 "]);
        Workspace.Succeed(["evaluate", .. plan[1..4], "--dose", files["run/dicom/dose.dcm"], "--out", files["dose"]]);

        RunResult planned = RunResult.Read(files["run/result.json"]);
        Assert.Equal("P017", planned.Label);
        Assert.Equal(new("Centile", "generic-proton", "1.1 (protons)"), planned.Treatment);
        Assert.InRange(planned.Timings.Finished!.Value, before, DateTimeOffset.Now);
        RunResult ofDose = RunResult.Read(files["dose/result.json"]);
        Assert.Null(ofDose.Label);
        Assert.Equal("as in the dose file, which is marked EFFECTIVE", ofDose.Treatment!.Rbe);
    }

    [Theory]
    [InlineData(" ")]
    [InlineData("two\nlines")]
    [InlineData("0123456789012345678901234567890123456789012345678901234567890123x")]
    public void ALabelIsOneShortLine(string label) =>
        Assert.Contains("--label must be one line of 1 to 64", clinic.Refusal(Goals, "--label", label));

    [Fact]
    public void EveryStructureIsListedAndARenamedOneHasBothNames()
    {
        RunResult result = clinic.Evaluate(
            """
            structures: { Nerve: { from: Organ }, PTV: { from: CTV, margin: [2 mm, 0 mm, 0 mm] } }
            goals: [{ structure: Nerve, goal: Dmean }, { structure: PTV, goal: Dmean }]
            """
        );

        Assert.Equal(
            [("CTV", null, false), ("Nerve", "Organ", false), ("PTV", "CTV", true), ("Body", (string?)null, false)],
            result.Structures.Select(structure => (structure.Name, structure.CaseName, structure.IsDerived))
        );
        Assert.Equal(
            [55, 56, 57],
            [result.Structures[1].MinGy, result.Structures[1].MeanGy, result.Structures[1].MaxGy],
            (a, b) => Math.Abs(a - b) < 0.05
        );
        Assert.Equal([false, false, false, true], result.Structures.Select(structure => structure.Nominal is not null));
        Assert.Contains(">Nerve (Organ)<", clinic.Files.Read("run/report.html"));
        Assert.Contains(">PTV (derived from CTV)<", clinic.Files.Read("run/report.html"));
    }

    [Fact]
    public void NoFolderOrFileNamedAfterThePatientIsSavedThoughTheTerminalNamesIt()
    {
        Workspace files = clinic.Files;
        File.Move(files["case/0.dcm"], files["case/RD.Jansen.dcm"]);
        files.Write("case/Jansen seg", DicomWriter.Write(clinic.Scan.Object("1.2.840.10008.5.1.4.1.1.66.4", "SEG")));
        Directory.CreateDirectory(files["Jansen, Piet"]);
        ZipFile.CreateFromDirectory(files["case"], files["Jansen, Piet/Jansen.zip"]);
        files.Write("Jansen, Piet/Jansen.csv", [.. "structure,goal,comment\nCTV,Dmean >= 49 Gy,caf"u8, 0xE9]);
        string protocol = files.Write("Jansen, Piet/site.yaml", $"{Clinic.Prescription}goals: Jansen.csv\n");
        string[] evaluate = ["evaluate", protocol, "--case", files["Jansen, Piet/Jansen.zip"], "--out"];

        Outcome outcome = Workspace.Succeed([.. evaluate, files["Jansen 1"]]);
        Workspace.Succeed([.. evaluate, files["Jansen 2"]]);
        Workspace.Succeed("compare", files["Jansen 1"], files["Jansen 2"], "--out", files["both"]);

        string said = string.Concat((outcome.Output + outcome.Error).Where(letter => !char.IsWhiteSpace(letter)));
        Assert.All((string[])["RD.Jansen.dcm", "Jansenseg", "Jansen.csv"], name => Assert.Contains(name, said));
        string saved = files.Read("Jansen 1/result.json");
        Assert.All(
            (string[])["[dose file]", "[a file of the case]", "[goals file]"],
            role => Assert.Contains(role, saved)
        );
        foreach (string name in (string[])["Jansen 1/result.json", "Jansen 1/report.html", "both/report.html"])
            Assert.DoesNotContain("Jansen", files.Read(name));
        Assert.Contains("run 1 against run 2", files.Read("both/report.html"));
        Assert.Contains("\nJansen 1,imported,", files.Read("both/comparison.csv"));
    }

    [Theory]
    [InlineData("/data/Jansen, Piet/ct: there is no CT.", "[a file]: there is no CT.")]
    [InlineData("Static dose cloud of Jansen.zip/RD1: it stays.", "Static dose cloud of [a file]: it stays.")]
    [InlineData(@"C:\Jansen\goals, line 3: see RS.Jansen.dcm.", "[a file], line 3: see [a file].")]
    [InlineData("2 %/2 mm at 3 keV/µm, or 1 g/cc / 2.", "2 %/2 mm at 3 keV/µm, or 1 g/cc / 2.")]
    public void ErrorsAndOldWarningsLoseTheirPathsAndKeepTheirUnits(string message, string masked) =>
        Assert.Equal(masked, PathMask.Apply(message, "/data/Jansen, Piet"));

    [Fact]
    public void ACohortsReportNumbersThePatientsThatAreNamedAfterFolders()
    {
        Workspace files = clinic.Files;
        Directory.Move(files["case"], files["Jansen"]);
        files.Write("Smit/empty.txt", "");
        files.Write("p.yaml", Clinic.Prescription + Goals + "evaluation: { courses: 20 }\n");
        string manifest = files.Write(
            "Bakker.csv",
            "case,protocol,method\nJansen,p.yaml,imported\nSmit,p.yaml,imported\n"
        );

        Workspace.Succeed("cohort", manifest, "--out", files["all"]);

        string report = files.Read("all/report.html");
        Assert.Contains("patient 2, imported: [a file]: holds no DICOM", report);
        Assert.DoesNotMatch("Jansen|Smit|Bakker", report + files.Read("all/runs/Jansen-imported/report.html"));
        Assert.Contains("Jansen,imported", files.Read("all/cohort-results.csv"));
    }

    [Theory]
    [InlineData("old", "new", "old against new")]
    [InlineData("P17", "P17", "P17, run 1 against P17, run 2")]
    [InlineData("P17", null, "P17 against imported")]
    public void LabelsNameTheRunsOfAComparison(string first, string? second, string heading)
    {
        foreach ((string folder, string? label) in ((string, string?)[])[("a", first), ("b", second)])
        {
            clinic.Evaluate(Goals, label is null ? [] : ["--label", label]);
            Directory.Move(clinic.Files["run"], clinic.Files[folder]);
        }

        Outcome outcome = Workspace.Succeed(
            "compare",
            clinic.Files["a"],
            clinic.Files["b"],
            "--out",
            clinic.Files["c"]
        );

        Assert.Contains(heading, clinic.Files.Read("c/report.html"));
        Assert.Contains($"{heading.Split(" against ")[1]}: ", outcome.Output);
        Assert.EndsWith($",{first}", clinic.Files.Read("c/comparison.csv").Split('\n')[1].TrimEnd());
    }
}
