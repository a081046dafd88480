namespace Centile;

/// <summary>Input past these is refused before any work starts. docs/limits.md lists them for users.</summary>
internal static class Limits
{
    public const int CtPixelsPerSide = 2048;
    public const int CtSlices = 2000;
    public const int Structures = 1000;
    public const int Fractions = 100;
    public const int Courses = 1_000_000;
    public const int Beams = 20;
    public const int Spots = 500_000;
    public const int Arcs = 8;
    public const int Threads = 1024;
    public const int ComparedRuns = 6;
    public const int LabelCharacters = 64;
    public const int ProtocolBytes = 1 << 20;
    public const int ProtocolNesting = 16;
    public const int ListEntries = 1000;
    public const int Iterations = 100_000;
    public const double DoseGy = 500;
    public const int ControlPoints = 10_000;
    public const int DicomNesting = 32;
    public const int DicomAttributes = 2_000_000;
    public const int DicomFileBytes = 1 << 30;
    public const int CaseFiles = 50_000;
    public const long UnpackedBytes = 20L << 30;
    public const double SetupSdMm = 20;
    public const double RangeSd = 0.1;
    public const double RotationSdDegrees = 10;
    public const double SdError = 0.5;
    public const int MovingStructures = 3;
    public const int Images = 20;
    public const int MeasuredFractions = 100_000;
    public const double MeasuredShiftMm = 100;
    public const double MeasuredDegrees = 30;
    public const double MarginMm = 100;
    public const int DoseGridVoxels = 50_000_000;
    public const double FinestGridMm = 0.5;
    public const double CoarsestGridMm = 10;

    /// <summary>Why a list is too long; null if it is not.</summary>
    public static string? CountProblem(int count, int most) =>
        count <= most ? null : $"{count} entries are more than the limit of {most}. Use fewer.";
}
