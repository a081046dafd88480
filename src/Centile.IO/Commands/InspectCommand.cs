using Centile.Anatomy;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Results;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Commands;

/// <summary>Lists the CT, structures, plans and doses of a DICOM export.</summary>
public sealed class InspectCommand : CentileCommand
{
    /// <summary>A folder or zip of DICOM files.</summary>
    public required string CasePath { get; init; }

    /// <summary>Whether to print JSON in place of tables.</summary>
    public bool AsJson { get; init; }

    private protected override void Execute(ICommandOutput output, Job job)
    {
        CaseSummary summary = CaseSummary.Of(DicomExport.Open(CasePath), job.Workers);
        if (AsJson)
            output.PrintDocument(JsonText.Format(summary));
        else
            Print(summary, output);
        output.Warn(summary.Warnings);
    }

    private static void Print(CaseSummary summary, ICommandOutput output)
    {
        output.Print(summary.Ct is { } ct ? $"CT: {ct.Grid}, {ct.PatientPosition}\n" : "No CT\n");
        output.Print(
            new TextTable("Structures", ["Name", "Type", Column.Number("Volume")], [.. summary.Structures.Select(Row)])
        );
        output.Print(new TextTable("Overrides", ["Structure", "Material", "Use"], [.. summary.Overrides.Select(Row)]));
        foreach (PlanSummary plan in summary.Plans)
        {
            string fractions = plan.Fractions is { } count ? Words.Count(count, "fraction") : "fractions not stated";
            output.Print($"Plan '{plan.Label}': {plan.Technique}, {fractions}, machine '{plan.Machine}'");
            output.Print(new TextTable(plan.File, ["Beam", Column.Number("Meterset")], [.. plan.Beams.Select(Row)]));
        }

        output.Print(
            new TextTable("Doses", ["File", "Of", "Grid", Column.Number("Maximum")], [.. summary.Doses.Select(Row)])
        );
    }

    private static Cell[] Row(StructureSummary structure) =>
        [structure.Name, structure.Type, structure.VolumeCc > 0 ? Words.Value(structure.VolumeCc, "cc") : "empty"];

    private static Cell[] Row(OverrideSummary entry)
    {
        Material material = new()
        {
            DensityGPerCc = entry.DensityGPerCc,
            ElectronDensity = entry.ElectronDensity,
            ExcitationEv = entry.ExcitationEv,
            StoppingPower = entry.StoppingPower,
        };
        string use = entry.Applied ? "applied" : "left out";
        return [entry.Structure, $"{material}", entry.Remark.Length > 0 ? $"{use}: {entry.Remark}" : use];
    }

    private static Cell[] Row(BeamSummary beam) => [beam.Name, $"{beam.Meterset:0.0#}"];

    private static Cell[] Row(DoseSummary dose) =>
        [dose.File, dose.Summation, $"{dose.Grid}", Words.Value(dose.MaxGy, "Gy")];
}
