using Centile.Geometry;
using Centile.IO.Dicom.Codec;
using Centile.IO.Results;
using Centile.Tests.Dicom;

namespace Centile.Tests.Importing;

/// <summary>
/// A block of water, 60 × 60 × 40 mm round the origin, with a target and an organ that lie off its centre.
/// </summary>
internal sealed class Clinic(string position = "HFS") : IDisposable
{
    public const string Prescription = "prescription: { target: CTV, dose: 50 Gy, fractions: 5 }\ngrid: 6 mm\n";

    public TestScan Scan { get; } =
        new(position)
        {
            CentreMm = default,
            PixelMm = new(4, 5, 0),
            Pixels = (21, 17),
            SliceZMm = [.. Enumerable.Range(-7, 15).Select(slice => 4.0 * slice)],
        };

    /// <summary>What every protocol starts with.</summary>
    public string Prescribed { get; init; } = Prescription;

    public Workspace Files { get; } = new();

    public TestRoi[] Structures { get; init; } =
    [
        new("Body", "EXTERNAL", TestRoi.Prism(-30, 30, -30, 30, -18, -14, -10, -6, -2, 2, 6, 10, 14, 18)),
        new("CTV", "CTV", TestRoi.Prism(-2, 6, -6, 0, 0, 4)),
        new("Organ", "ORGAN", TestRoi.Prism(10, 14, 4, 10, -8, -4)),
    ];

    /// <summary>Saves the structures and these objects, as 0.dcm, 1.dcm and so on, in the folder <c>case</c>.</summary>
    public Clinic With(params DataSet[] objects)
    {
        Files.Write("case/structures.dcm", DicomWriter.Write(Scan.Structures(Structures)));
        foreach ((int index, DataSet content) in objects.Index())
            Files.Write($"case/{index}.dcm", DicomWriter.Write(content));
        return this;
    }

    public Clinic WithCt()
    {
        foreach ((int index, DataSet slice) in Scan.Ct(_ => 0).Index())
            Files.Write($"case/ct/{index}", DicomWriter.Write(slice));
        return this;
    }

    public RunResult Evaluate(string protocol, params string[] options)
    {
        Workspace.Succeed(Command(protocol, options));
        return RunResult.Read(Files["run/result.json"]);
    }

    /// <summary>Recomputes the plan in 0.dcm, and saves its dose as dose.dcm.</summary>
    public Volume Dose(params string[] options)
    {
        string[] inputs = ["--case", Files["case"], "--plan", "0.dcm"];
        Workspace.Succeed(["dose", .. inputs, "--out", Files["dose.dcm"], "--force", .. options]);
        return Files.ReadDose("dose.dcm");
    }

    /// <summary>The last run's RT Dose.</summary>
    public DataSet SavedDose() => DicomReader.Read(File.ReadAllBytes(Files["run/dicom/dose.dcm"]), "dose.dcm");

    /// <summary>The rows of the last run's courses.csv: a number, the errors, and each goal's value.</summary>
    public double[][] Courses()
    {
        IEnumerable<string> rows = File.ReadLines(Files["run/courses.csv"]).Skip(1);
        return [.. rows.Select(row => Array.ConvertAll(row.Split(','), double.Parse))];
    }

    public string Refusal(string protocol, params string[] options) => Files.Refusal(Command(protocol, options));

    public void Dispose() => Files.Dispose();

    private string[] Command(string protocol, string[] options) =>
        [
            "evaluate",
            Files.Write("protocol.yaml", Prescribed + protocol),
            "--case",
            Files["case"],
            "--out",
            Files["run"],
            "--force",
            .. options.Contains("--courses") ? options : [.. options, "--courses", "20"],
        ];
}
