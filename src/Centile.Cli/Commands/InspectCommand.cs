using System.CommandLine;
using Centile.IO.Dicom;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.Cli.Commands;

internal sealed class InspectCommand : Verb
{
    private readonly Argument<string> casePath;
    private readonly Option<bool> json;

    public InspectCommand()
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

    public override void Run(ParseResult arguments, Terminal terminal, Job job)
    {
        CaseSummary summary = CaseSummary.Of(DicomExport.Open(arguments.GetRequiredValue(casePath)), job.Workers);
        if (arguments.GetValue(json))
            terminal.Output.Write(JsonText.Format(summary));
        else
            Print(summary, terminal);
        terminal.Warn(summary.Warnings);
    }

    private static void Print(CaseSummary summary, Terminal terminal)
    {
        terminal.Print(summary.Ct is { } ct ? $"CT: {ct.Grid}, {ct.PatientPosition}\n" : "No CT\n");
        terminal.Print(
            new TextTable("Structures", ["Name", "Type", Column.Number("Volume")], [.. summary.Structures.Select(Row)])
        );
        foreach (PlanSummary plan in summary.Plans)
        {
            string fractions = plan.Fractions is { } count ? Words.Count(count, "fraction") : "fractions not stated";
            terminal.Print($"Plan '{plan.Label}': {plan.Technique}, {fractions}, machine '{plan.Machine}'");
            terminal.Print(new TextTable(plan.File, ["Beam", Column.Number("Meterset")], [.. plan.Beams.Select(Row)]));
        }

        terminal.Print(
            new TextTable("Doses", ["File", "Of", "Grid", Column.Number("Maximum")], [.. summary.Doses.Select(Row)])
        );
    }

    private static Cell[] Row(StructureSummary structure) =>
        [structure.Name, structure.Type, structure.VolumeCc > 0 ? Words.Value(structure.VolumeCc, "cc") : "empty"];

    private static Cell[] Row(BeamSummary beam) => [beam.Name, $"{beam.Meterset:0.0#}"];

    private static Cell[] Row(DoseSummary dose) =>
        [dose.File, dose.Summation, $"{dose.Grid}", Words.Value(dose.MaxGy, "Gy")];
}
