using Centile.IO.Output;
using Centile.IO.Reports;
using Centile.Jobs;

namespace Centile.IO.Commands;

/// <summary>Puts runs of one case side by side, with their differences from the first.</summary>
public sealed class CompareCommand : CentileCommand
{
    /// <summary>The folders of two runs or more.</summary>
    public required IReadOnlyList<string> RunPaths { get; init; }

    /// <summary>The folder for the comparison.</summary>
    public required string OutPath { get; init; }

    /// <summary>Whether a finished comparison may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        Comparison comparison = Comparison.Read(RunPaths);
        using OutputFolder folder = OutputFolder.Claim(OutPath, Comparison.FileNames, Replace);
        comparison.Write(folder);
        folder.Commit();
        RunSummary.Print(output, comparison, folder);
    }
}
