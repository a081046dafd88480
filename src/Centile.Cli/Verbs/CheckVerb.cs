using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class CheckVerb : Verb
{
    private readonly Argument<string> protocolPath;
    private readonly Option<string> casePath;
    private readonly Option<string> otherPath;
    private readonly Option<string> outPath;
    private readonly Option<string?> alignment;
    private readonly Option<string?> calibration;
    private readonly ImportOptions import = new();
    private readonly Option<string?> label;
    private readonly Option<bool> force;

    public CheckVerb()
        : base(
            "check",
            "Evaluate a plan on another CT with its own contours, beside the planning CT.",
            "check goals.yaml --case export.zip --on week3.zip --alignment REG.dcm --out week3"
        )
    {
        protocolPath = With(Parameters.ProtocolArgument());
        casePath = With(Parameters.Case());
        otherPath = With(
            new Option<string>("--on")
            {
                HelpName = "CASE",
                Description = "A folder or zip with the other CT and its structures.",
                Required = true,
            }
        );
        outPath = With(Parameters.OutFolder());
        alignment = With(
            Parameters.Optional(
                "--alignment",
                "FILE",
                "The rigid DICOM registration that lays the other CT in the beams. Default: its own coordinates."
            )
        );
        calibration = With(
            Parameters.Optional(
                "--ct-calibration",
                "FILE",
                "The other CT's own calibration. A CBCT needs one for protons."
            )
        );
        foreach (Option option in import.OfPlans)
            Add(option);
        label = With(Parameters.Label());
        force = With(Parameters.Force());
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new CheckCommand
        {
            ProtocolPath = arguments.GetRequiredValue(protocolPath),
            CasePath = arguments.GetRequiredValue(casePath),
            OtherPath = arguments.GetRequiredValue(otherPath),
            OutPath = arguments.GetRequiredValue(outPath),
            PlanPaths = arguments.GetValue(import.Plan) ?? [],
            AlignmentPath = arguments.GetValue(alignment),
            CalibrationPath = arguments.GetValue(calibration),
            Options = import.Read(arguments),
            Label = arguments.GetValue(label),
            Replace = arguments.GetValue(force),
        };
}
