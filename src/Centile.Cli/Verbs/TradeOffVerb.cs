using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class TradeOffVerb : Verb
{
    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> outPath;
    private readonly Option<string?> structure;
    private readonly Option<string?> probabilities;
    private readonly Option<string?> label;
    private readonly Option<bool> force;

    public TradeOffVerb()
        : base(
            "tradeoff",
            "Plan for several probabilities of a target's coverage, and show what each costs the organs.",
            "tradeoff prostate.yaml --case export.zip --out tradeoff",
            "tradeoff prostate.yaml --case export.zip --out tradeoff --structure CTV --probabilities 80,90,95,98"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        structure = With(
            Parameters.Optional(
                "--structure",
                "NAME",
                "Whose coverage goals get each probability. Default: the first target."
            )
        );
        probabilities = With(Parameters.Optional("--probabilities", "P,P,...", "In percent. Default: 70,80,90,95."));
        label = With(Parameters.Label());
        force = With(Parameters.Force());
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new TradeOffCommand
        {
            ProtocolPath = arguments.GetRequiredValue(protocolPath),
            CasePath = arguments.GetRequiredValue(casePath),
            OutPath = arguments.GetRequiredValue(outPath),
            Structure = arguments.GetValue(structure),
            Probabilities = arguments.GetValue(probabilities),
            Label = arguments.GetValue(label),
            Replace = arguments.GetValue(force),
        };
}
