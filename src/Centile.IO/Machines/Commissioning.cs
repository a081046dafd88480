using Centile.Anatomy;
using Centile.Delivery;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Machines;

/// <summary>A machine, a CT calibration or both, with the tables that show how well they follow their source.</summary>
internal sealed record Commissioned(
    TreatmentMachine? Machine,
    CtCalibration? Calibration,
    IReadOnlyList<TextTable> Tables,
    IReadOnlyList<string> Warnings
)
{
    public static Commissioned Nothing { get; } = new(Machine: null, Calibration: null, Tables: [], Warnings: []);

    public string ToYaml() =>
        Machine is null
            ? MachineFile.Write(Calibration!).ToYaml()
            : MachineFile.Write(Machine with { CtCalibration = Calibration }).ToYaml();
}

/// <summary>Makes a machine file from other programs' beam data, which are told apart by their content.</summary>
internal static class Commissioning
{
    public static bool IsSource(TextFile file) =>
        MccScan.Is(file) || BeamDataLibrary.Is(file) || HounsfieldTables.Is(file);

    /// <param name="sources">Paths. The name of a built-in machine stands for its data, to start a file from.</param>
    /// <param name="name">Of the machine.</param>
    /// <param name="workers">For a fit.</param>
    public static Commissioned Run(IReadOnlyList<string> sources, string name, Workers workers)
    {
        TreatmentMachine[] templates = [.. sources.Select(MachineFile.FindBuiltIn).OfType<TreatmentMachine>()];
        string[] sheets = [.. sources.Where(OutputFactorSheet.Is).Distinct()];
        TextFile[] files =
        [
            .. sources
                .Where(source => MachineFile.FindBuiltIn(source) is null && !sheets.Contains(source))
                .Select(TextFile.Read)
                .DistinctBy(file => file.Sha256),
        ];
        if (Array.Find(files, file => !IsSource(file)) is { } unknown)
            throw new InputException(
                $"{unknown.Path}: this is no MCsquare beam data library, MCsquare HU table or PTW .mcc file. "
                    + "Give one of those, or output factors as .csv or .xlsx."
            );

        TextFile[] scans = Array.FindAll(files, MccScan.Is);
        TextFile[] libraries = Array.FindAll(files, BeamDataLibrary.Is);
        TextFile[] tables = Array.FindAll(files, HounsfieldTables.Is);
        if (templates.Length + libraries.Length + Math.Sign(scans.Length) > 1)
            throw new InputException(
                $"{string.Join(", ", sources)}: these describe more than one machine. Commission one at a time."
            );

        if (sheets.Length > 0 && scans.Length == 0)
            throw new InputException(
                $"{sheets[0]}: a table is read as output factors, which are fitted with their beam's scans. "
                    + "Add the .mcc files."
            );

        Commissioned calibration = tables.Length > 0 ? HounsfieldTables.Convert(tables) : Commissioned.Nothing;
        Commissioned machine = Commissioned.Nothing;
        if (scans.Length > 0)
            machine = LinacCommissioning.Fit(scans, [.. sheets.SelectMany(OutputFactorSheet.Read)], name, workers);
        else if (libraries is [var library])
            machine = new BeamDataLibrary(library).Convert(name);
        else if (templates is [var template])
            machine = machine with { Machine = template with { Name = name } };

        Commissioned both = new(
            machine.Machine,
            calibration.Calibration,
            [.. machine.Tables, .. calibration.Tables],
            [.. machine.Warnings, .. calibration.Warnings]
        );
        RequireReadable(both, string.Join(", ", sources));
        return both;
    }

    /// <summary>The file's own checks judge the data, so nothing is written that would be refused later.</summary>
    private static void RequireReadable(Commissioned result, string sources)
    {
        Mistakes mistakes = new();
        Node written = YamlTree.Parse(sources, result.ToYaml());
        if (result.Machine is null)
            MachineFile.ReadCalibration(written, mistakes, onFile: null);
        else
            MachineFile.ReadMachine(written, mistakes, onFile: null);
        if (mistakes.First is { } problem)
            throw new InputException($"{sources}: these data give an impossible value for {problem}");
    }
}
