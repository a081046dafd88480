using System.CommandLine;
using Centile.IO.Machines;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.Cli.Commands;

internal sealed class CommissionCommand : Verb
{
    private readonly Argument<string[]> sources;
    private readonly Option<string> outPath;
    private readonly Option<string?> name;
    private readonly Option<bool> force;

    public CommissionCommand()
        : base(
            "commission",
            "Make a machine or CT calibration file from MCsquare data or PTW water-tank scans.",
            "commission BDL.txt --name TR3 --out tr3.yaml",
            "commission 6MV_5x5.mcc 6MV_10x10.mcc --out linac1.yaml",
            "commission HU_Density_Conversion.txt HU_Material_Conversion.txt --out scanner.yaml"
        )
    {
        sources = With(
            new Argument<string[]>("FILE")
            {
                Description =
                    "A beam data library, HU tables, .mcc scans, or the name of a built-in machine to start from.",
                Arity = ArgumentArity.OneOrMore,
            }
        );
        outPath = With(Parameters.Required("--out", "MACHINE", "The YAML file to write."));
        name = With(
            Parameters.Parsed<string?>(
                "--name",
                "NAME",
                "The machine's name in your plans. Default: that of the file written.",
                MachineFile.DicomName
            )
        );
        force = With(Parameters.Force());
    }

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        OutputFile output = OutputFile.Claim(arguments.GetRequiredValue(outPath), arguments.GetValue(force));
        string machineName = arguments.GetValue(name) ?? NameFrom(output.Path);
        Commissioned result = terminal.WithProgress(progress =>
            Commissioning.Run(arguments.GetRequiredValue(sources), machineName, job.Workers, progress)
        );
        output.Write(path => File.WriteAllText(path, result.ToYaml()));

        foreach (TextTable table in result.Tables)
            terminal.Print(table);
        terminal.Warn(result.Warnings);
        terminal.Print($"{Content(result)}: {output.Path}");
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
