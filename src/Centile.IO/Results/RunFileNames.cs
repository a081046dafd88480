namespace Centile.IO.Results;

/// <summary>The files of a run's folder that other commands read or point to.</summary>
internal static class RunFileNames
{
    public const string Result = "result.json";
    public const string Report = "report.html";
    public const string Images = "images.json";
}
