using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class CohortVerb : Verb
{
    private readonly Argument<string> manifestPath;
    private readonly Option<string> outPath;
    private readonly Option<bool> force;
    private readonly SlurmOptions slurm;

    public CohortVerb()
        : base(
            "cohort",
            "Make every run of a CSV manifest that is still missing, and summarise them by patient and method.",
            "cohort study.csv --out study",
            "cohort study.csv --out study --slurm --partition batch --time 2:00:00 --memory 8G --threads 4"
        )
    {
        manifestPath = With(
            new Argument<string>("MANIFEST") { Description = "A table with the columns case, protocol and method." }
        );
        outPath = With(Parameters.OutFolder());
        force = With(Parameters.Flag("--force", "Replace finished runs whose inputs have changed."));
        slurm = new(this, "the runs");
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new CohortCommand
        {
            ManifestPath = arguments.GetRequiredValue(manifestPath),
            OutPath = arguments.GetRequiredValue(outPath),
            Replace = arguments.GetValue(force),
            Cluster = slurm.Read(arguments, arguments.GetRequiredValue(outPath), JobCommand),
            ClusterTask = arguments.GetValue(slurm.OneTask),
            IsMerge = arguments.GetValue(slurm.Merge),
        };

    /// <summary>With paths that hold in the folder where the jobs start.</summary>
    private string[] JobCommand(ParseResult arguments) =>
        [
            Name,
            Path.GetFullPath(arguments.GetRequiredValue(manifestPath)),
            outPath.Name,
            Path.GetFullPath(arguments.GetRequiredValue(outPath)),
        ];
}
