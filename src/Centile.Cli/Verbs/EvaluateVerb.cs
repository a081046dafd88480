using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class EvaluateVerb : Verb
{
    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> outPath;
    private readonly ImportOptions import = new();
    private readonly Option<string?> label;
    private readonly Option<bool> force;
    private readonly SlurmOptions slurm;
    private readonly Option<int?> jobs;

    public EvaluateVerb()
        : base(
            "evaluate",
            "Find the probability that each goal holds for a plan that exists.",
            "evaluate goals.yaml --case export.zip --out run",
            "evaluate goals.yaml --case export.zip --dose RD1.dcm --out run",
            "evaluate goals.yaml --case export.zip --dose RD1.dcm --dose RD-boost.dcm --out run",
            "evaluate goals.yaml --case export.zip --delivered so-far.csv --out run",
            "evaluate goals.yaml --case export.zip --machine generic-proton --normalize prescription --out run"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        foreach (Option option in import.All)
            Add(option);
        label = With(Parameters.Label());
        force = With(Parameters.Force());
        slurm = new(this, "the Monte Carlo scenario doses");
        jobs = With(
            Parameters.Whole(
                "--jobs",
                $"The size of that array. Default: {EvaluateCommand.UsualShares}.",
                least: 1,
                most: EvaluateCommand.MostShares
            )
        );
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new EvaluateCommand
        {
            ProtocolPath = arguments.GetRequiredValue(protocolPath),
            CasePath = arguments.GetRequiredValue(casePath),
            OutPath = arguments.GetRequiredValue(outPath),
            PlanPaths = arguments.GetValue(import.Plan) ?? [],
            DosePaths = arguments.GetValue(import.Dose) ?? [],
            Options = import.Read(arguments),
            DeliveredPath = arguments.GetValue(import.Delivered),
            Couch = arguments.GetValue(import.Couch),
            Label = arguments.GetValue(label),
            Replace = arguments.GetValue(force),
            Shares = arguments.GetValue(jobs),
            Cluster = slurm.Read(arguments, arguments.GetRequiredValue(outPath), JobCommand),
            ClusterTask = arguments.GetValue(slurm.OneTask),
            IsMerge = arguments.GetValue(slurm.Merge),
        };

    /// <summary>
    /// This command without Slurm's flags, and with paths that hold in the folder where the jobs start.
    /// </summary>
    private string[] JobCommand(ParseResult arguments)
    {
        Option[] passedOn = [casePath, outPath, .. import.All, label, force, jobs];

        // The output folder may not exist yet. Any other value that is no path is a name inside the case, or a
        // machine's.
        bool IsPath(Option option, string value) =>
            option == outPath || option == casePath || (import.Files.Contains(option) && IsOrIsInFile(value));

        List<string> words = [Name, Path.GetFullPath(arguments.GetRequiredValue(protocolPath))];
        foreach (Option option in passedOn)
        {
            if (arguments.GetResult(option) is not { Implicit: false } given)
                continue;

            if (given.Tokens is [])
                words.Add(option.Name);
            foreach (string value in given.Tokens.Select(token => token.Value))
                words.AddRange(option.Name, IsPath(option, value) ? Path.GetFullPath(value) : value);
        }

        return [.. words];
    }

    /// <summary>A path may lead into a zip.</summary>
    private static bool IsOrIsInFile(string? path) =>
        !string.IsNullOrEmpty(path) && (File.Exists(path) || IsOrIsInFile(Path.GetDirectoryName(path)));
}
