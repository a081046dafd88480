using System.CommandLine;
using Centile.IO.Runs;
using Centile.Jobs;

namespace Centile.Cli.Commands;

internal sealed class CompareCommand : Verb
{
    private readonly Argument<string[]> runs;
    private readonly Option<string> outPath;
    private readonly Option<bool> force;

    public CompareCommand()
        : base(
            "compare",
            "Put runs of one case side by side, with their differences from the first.",
            "compare run-worst-case run --out comparison"
        )
    {
        runs = With(
            new Argument<string[]>("RUN")
            {
                Description = "Two or more folders that plan or evaluate wrote.",
                Arity = ArgumentArity.OneOrMore,
            }
        );
        outPath = With(Parameters.OutFolder());
        force = With(Parameters.Force());
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        Comparison comparison = Comparison.Read(arguments.GetRequiredValue(runs));
        using OutputFolder folder = OutputFolder.Claim(
            arguments.GetRequiredValue(outPath),
            Comparison.FileNames,
            arguments.GetValue(force)
        );
        comparison.Write(folder);
        folder.Commit();
        RunSummary.Print(terminal, comparison, folder);
    }
}
