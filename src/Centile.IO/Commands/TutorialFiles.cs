using System.IO.Compression;
using Centile.Courses;
using Centile.IO.Output;
using Centile.Numerics;
using Centile.Planning;

namespace Centile.IO.Commands;

/// <summary>Generated stand-ins for the files that a clinic brings, on which the tutorials run.</summary>
internal static class TutorialFiles
{
    public const string ExportName = "export.zip";
    public const string ErrorsName = "setup-errors.csv";
    public const string SoFarName = "so-far.csv";

    private const int Patients = 30;
    private const int MostFractionsSoFar = 10;
    private static readonly string[] ShiftColumns = ["x [mm]", "y [mm]", "z [mm]"];

    public static IReadOnlyList<string> Names { get; } = [ExportName, ErrorsName, SoFarName];

    /// <summary>The case with a run's plan and dose, as a planning system would export them.</summary>
    public static void WriteExport(string path, string caseFolder, string runFolder)
    {
        // A run's structure set has the case's name and takes its place, since the plan refers to it.
        IEnumerable<string> files = Directory
            .GetFiles(Path.Join(runFolder, "dicom"))
            .Concat(Directory.GetFiles(caseFolder))
            .DistinctBy(Path.GetFileName)
            .OrderBy(Path.GetFileName, StringComparer.Ordinal);
        using ZipArchive zip = ZipFile.Open(path, ZipArchiveMode.Create);
        foreach (string file in files)
            zip.CreateEntryFromFile(file, Path.GetFileName(file), CompressionLevel.Fastest);
    }

    /// <summary>Whole courses of past patients, drawn with the protocol's Σ and σ.</summary>
    public static void WriteErrors(string path, Protocol protocol) =>
        CsvFile.Write(
            path,
            ["patient", "fraction", .. ShiftColumns],
            Enumerable
                .Range(1, Patients)
                .SelectMany(patient => CourseRows(protocol, patient).Select(row => row.Prepend($"Generated {patient}")))
        );

    /// <summary>The first fractions of one more such patient.</summary>
    public static void WriteSoFar(string path, Protocol protocol) =>
        CsvFile.Write(
            path,
            ["fraction", .. ShiftColumns],
            CourseRows(protocol, Patients + 1).Take(Math.Min(MostFractionsSoFar, protocol.Fractions / 2))
        );

    private static IEnumerable<object?[]> CourseRows(Protocol protocol, int patient)
    {
        Uncertainty sds = protocol.Uncertainty;
        RandomStream random = new(seed: 1, purpose: 0, patient);
        int[] axes = [0, 1, 2];
        double[] systematicMm = [.. axes.Select(axis => sds.SystematicSdMm[axis] * random.NextNormal())];
        object ShiftMm(int axis) => Math.Round(systematicMm[axis] + sds.RandomSdMm[axis] * random.NextNormal(), 1);
        for (int fraction = 1; fraction <= protocol.Fractions; fraction++)
            yield return [fraction, .. axes.Select(ShiftMm)];
    }
}
