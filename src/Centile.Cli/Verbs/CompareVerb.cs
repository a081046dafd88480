using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class CompareVerb : Verb
{
    private readonly Argument<string[]> runs;
    private readonly Option<string> outPath;
    private readonly Option<bool> force;

    public CompareVerb()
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

    public override CentileCommand Read(ParseResult arguments) =>
        new CompareCommand
        {
            RunPaths = arguments.GetRequiredValue(runs),
            OutPath = arguments.GetRequiredValue(outPath),
            Replace = arguments.GetValue(force),
        };
}
