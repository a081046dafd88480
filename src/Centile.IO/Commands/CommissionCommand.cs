using Centile.IO.Machines;
using Centile.IO.Output;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Commands;

/// <summary>Makes a machine or CT calibration file from MCsquare data or PTW water-tank scans.</summary>
public sealed class CommissionCommand : CentileCommand
{
    /// <summary>A beam data library, HU tables, scans, output factors, or a built-in machine to start from.</summary>
    public required IReadOnlyList<string> Sources { get; init; }

    /// <summary>The YAML file to write.</summary>
    public required string OutPath { get; init; }

    /// <summary>What plans call the machine; null for the name of the file.</summary>
    public string? MachineName { get; init; }

    /// <summary>Whether a file may be replaced.</summary>
    public bool Replace { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        if (Sources.Count == 0)
            throw new InputException("There is nothing to commission from. Give a file or a built-in machine.");
        OutputFile file = OutputFile.Claim(OutPath, Replace);
        string name = MachineName is null ? NameFrom(file.Path) : Parsed("name", MachineName, MachineFile.DicomName);
        Commissioned result = output.Show(job, shown => Commissioning.Run(Sources, name, shown.Workers));
        file.Write(path => File.WriteAllText(path, result.ToYaml()));

        foreach (TextTable table in result.Tables)
            output.Print(table);
        output.Warn(result.Warnings);
        output.Print($"{Content(result)}: {file.Path}");
    }

    private static string NameFrom(string path) =>
        string.Concat(Path.GetFileNameWithoutExtension(path).Where(char.IsAscii).Take(MachineFile.LongestNameBytes))
            .Trim();

    private static string Content(Commissioned result) =>
        result switch
        {
            { Machine: null } => "CT calibration",
            { Calibration: null } => $"Machine '{result.Machine.Name}'",
            _ => $"Machine '{result.Machine.Name}' with its CT calibration",
        };
}
