using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Protocols.Drafts;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Commands;

/// <summary>Drafts a protocol with the case's own structure names filled in.</summary>
public sealed class InitCommand : CentileCommand
{
    internal const string SchemaName = "centile-protocol.schema.json";

    /// <summary>The values of <see cref="Template"/>.</summary>
    public static IReadOnlyList<string> Templates => [.. Enum.GetValues<TemplateName>().Select(Spelling.Of)];

    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>What the protocol is for.</summary>
    public required string Template { get; init; }

    /// <summary>Where to save it, with a JSON Schema beside it; null to print it.</summary>
    public string? OutPath { get; init; }

    /// <summary>Whether a file may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        TemplateName template = Parsed("template", Template, ValueText.Choice<TemplateName>);
        OutputFile? file = OutPath is null ? null : OutputFile.Claim(OutPath, Replace);
        string draft = ProtocolDraft.Write(template, DicomExport.Open(CasePath));
        if (file is null)
        {
            output.PrintDocument(draft);
            return;
        }

        draft = $"# yaml-language-server: $schema={SchemaName}\n{draft}";
        file.Write(path => File.WriteAllText(path, draft));
        OutputFile
            .Claim(Path.Join(Path.GetDirectoryName(file.Path), SchemaName), force: true)
            .Write(path => File.WriteAllText(path, Resources.Text(SchemaName)));

        output.Print($"Wrote {file.Path}.");
        foreach ((int index, string line) in draft.Split('\n').Index())
        {
            if (line.Contains(ProtocolDraft.Check, StringComparison.Ordinal))
                output.Print($"  line {index + 1}: {line.Trim()}");
        }

        string next = template == TemplateName.Evaluate ? "evaluate" : "plan";
        static string AsOneWord(string path) => path.Contains(' ') ? $"\"{path}\"" : path;
        output.Print(
            $"Go over it, then run: centile {next} {AsOneWord(file.Path)} --case {AsOneWord(CasePath)} --out run"
        );
    }
}
