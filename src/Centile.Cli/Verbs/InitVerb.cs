using System.CommandLine;
using Centile.IO.Commands;

namespace Centile.Cli.Verbs;

internal sealed class InitVerb : Verb
{
    private readonly Argument<string> casePath;
    private readonly Option<string> template;
    private readonly Option<string?> outPath;
    private readonly Option<bool> force;

    public InitVerb()
        : base(
            "init",
            "Draft a protocol with the case's own structure names filled in.",
            "init export.zip --template prostate-vmat --out prostate.yaml",
            "init export/ --template evaluate > evaluate.yaml"
        )
    {
        casePath = With(Parameters.CaseArgument());
        template = With(
            Parameters.Required("--template", string.Join('|', InitCommand.Templates), "What the protocol is for.")
        );
        outPath = With(
            Parameters.Optional(
                "--out",
                "FILE",
                "Where to save it, with a JSON Schema beside it for editors. Default: standard output."
            )
        );
        force = With(Parameters.Force());
    }

    public override CentileCommand Read(ParseResult arguments) =>
        new InitCommand
        {
            CasePath = arguments.GetRequiredValue(casePath),
            Template = arguments.GetRequiredValue(template),
            OutPath = arguments.GetValue(outPath),
            Replace = arguments.GetValue(force),
        };
}
