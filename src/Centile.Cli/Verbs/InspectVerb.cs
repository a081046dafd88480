using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class InspectVerb : Verb
{
    private readonly Argument<string> casePath;
    private readonly Option<bool> json;

    public InspectVerb()
        : base(
            "inspect",
            "List the CT, structures, plans and doses of a DICOM export.",
            "inspect export.zip",
            "inspect export/ --json"
        )
    {
        casePath = With(Parameters.CaseArgument());
        json = With(Parameters.Flag("--json", "Print JSON, for scripts."));
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new InspectCommand
        {
            CasePath = arguments.GetRequiredValue(casePath),
            AsJson = arguments.GetValue(json),
        };
}
