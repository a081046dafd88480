using System.CommandLine;
using Centile.IO;
using Centile.IO.Dicom;
using Centile.IO.Protocols.Drafts;
using Centile.IO.Runs;
using Centile.Jobs;

namespace Centile.Cli.Commands;

internal sealed class InitCommand : Verb
{
    public const string SchemaName = "centile-protocol.schema.json";

    private readonly Argument<string> casePath;
    private readonly Option<TemplateName?> template;
    private readonly Option<string?> outPath;
    private readonly Option<bool> force;

    public InitCommand()
        : base(
            "init",
            "Draft a protocol with the case's own structure names filled in.",
            "init export.zip --template prostate-vmat --out prostate.yaml",
            "init export/ --template evaluate > evaluate.yaml"
        )
    {
        casePath = With(Parameters.CaseArgument());
        template = With(Parameters.Choice<TemplateName>("--template", "What the protocol is for."));
        template.Required = true;
        outPath = With(
            Parameters.Optional(
                "--out",
                "FILE",
                "Where to save it, with a JSON Schema beside it for editors. Default: standard output."
            )
        );
        force = With(Parameters.Force());
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        OutputFile? output = arguments.GetValue(outPath) is { } path
            ? OutputFile.Claim(path, arguments.GetValue(force))
            : null;
        TemplateName name = arguments.GetValue(template)!.Value;
        string draft = ProtocolDraft.Write(name, DicomExport.Open(arguments.GetRequiredValue(casePath)));
        if (output is null)
        {
            terminal.Output.Write(draft);
            return;
        }

        draft = $"# yaml-language-server: $schema={SchemaName}\n{draft}";
        output.Write(file => File.WriteAllText(file, draft));
        OutputFile
            .Claim(Path.Join(Path.GetDirectoryName(output.Path), SchemaName), force: true)
            .Write(file => File.WriteAllText(file, Resources.Text(SchemaName)));

        terminal.Print($"Wrote {output.Path}.");
        foreach ((int index, string line) in draft.Split('\n').Index())
        {
            if (line.Contains(ProtocolDraft.Check, StringComparison.Ordinal))
                terminal.Print($"  line {index + 1}: {line.Trim()}");
        }

        string next = name == TemplateName.Evaluate ? "evaluate" : "plan";
        terminal.Print(
            $"Go over it, then run: centile {next} {output.Path} --case {arguments.GetValue(casePath)} --out run"
        );
    }
}
