using System.CommandLine;
using Centile.IO.Commands;
using Centile.Planning;

namespace Centile.Cli.Verbs;

internal sealed class PlanVerb : Verb
{
    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> outPath;
    private readonly Option<PlanningMethod?> method;
    private readonly Option<string?> label;
    private readonly Option<bool> force;

    public PlanVerb()
        : base(
            "plan",
            "Optimise a plan for a protocol, then evaluate it on fresh simulated courses.",
            "plan brain.yaml --case export.zip --out run",
            "plan brain.yaml --case export.zip --out run-worst-case --method worst-case"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        outPath = With(Parameters.OutFolder());
        method = With(
            Parameters.Choice<PlanningMethod>(
                "--method",
                "How the optimiser accounts for errors. Default: the protocol's, or probabilistic."
            )
        );
        label = With(Parameters.Label());
        force = With(Parameters.Force());
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new PlanCommand
        {
            ProtocolPath = arguments.GetRequiredValue(protocolPath),
            CasePath = arguments.GetRequiredValue(casePath),
            OutPath = arguments.GetRequiredValue(outPath),
            Method = arguments.GetValue(method),
            Label = arguments.GetValue(label),
            Replace = arguments.GetValue(force),
        };
}
