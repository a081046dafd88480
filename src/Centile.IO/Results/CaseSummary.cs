using Centile.Anatomy;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Output;
using Centile.IO.Text;
using Centile.Jobs;

namespace Centile.IO.Results;

/// <summary>What an export holds, as <c>inspect</c> shows it. It leaves out who the patient is.</summary>
internal sealed record CaseSummary(
    CtSummary? Ct,
    IReadOnlyList<StructureSummary> Structures,
    IReadOnlyList<OverrideSummary> Overrides,
    IReadOnlyList<PlanSummary> Plans,
    IReadOnlyList<DoseSummary> Doses,
    IReadOnlyList<string> Warnings
)
{
    public static CaseSummary Of(DicomExport export, Workers workers)
    {
        PatientCase patient = export.Case;
        var structures = new StructureSummary[patient.Structures.Count];
        workers.For(structures.Length, i => structures[i] = StructureSummary.Of(patient.Structures[i], patient.Ct));
        List<DoseSummary> doses = [];
        List<string> remarks = [];
        OverrideSummary[] overrides = [.. OverridesOf(patient, workers, remarks).Select(OverrideSummary.Of)];
        foreach (StoredDose dose in export.Doses)
        {
            try
            {
                doses.Add(DoseSummary.Of(dose));
            }
            catch (InputException failure) when (patient.Ct is not null || structures.Length + export.Plans.Count > 0)
            {
                // A dose plane or a damaged dose must not hide the rest of an export.
                remarks.Add($"A dose is not listed. {failure.Message}");
            }
        }

        return new(
            patient.Ct is { } ct ? new(GridSummary.Of(ct.Grid), PatientPositions.CodeOf(ct.Position)) : null,
            structures,
            overrides,
            [.. export.Plans.Select(PlanSummary.Of)],
            doses,
            [.. export.Warnings, .. remarks, .. export.Plans.Select(plan => plan.ForeignKind).OfType<string>()]
        );
    }

    /// <summary>What a dose calculation would make of the overrides.</summary>
    private static IEnumerable<OverrideUse> OverridesOf(PatientCase patient, Workers workers, List<string> warnings)
    {
        Structure[] overridden = [.. patient.Structures.Where(structure => structure.Override is not null)];
        IEnumerable<OverrideUse> LeftOut(string reason) =>
            overridden.Select(structure => new OverrideUse(structure.Name, structure.Override!, false, reason));
        if (overridden.Length == 0 || patient.Ct is null)
            return LeftOut("there is no CT");

        try
        {
            MatterLayout layout = new(patient, OverrideChoice.AsExported, workers);
            warnings.AddRange(layout.Warnings.Select(Flags.Show));
            return layout.Uses;
        }
        catch (InputException failure)
        {
            warnings.Add(failure.Message);
            return LeftOut("the CT shows no patient");
        }
    }
}

internal sealed record GridSummary(double[] Voxels, double[] SpacingMm)
{
    public static GridSummary Of(VoxelGrid grid) =>
        new([grid.CountX, grid.CountY, grid.CountZ], JsonText.Axes(grid.SpacingMm));

    public override string ToString() =>
        $"{string.Join(" x ", Voxels)} voxels of {string.Join(" x ", SpacingMm.Select(mm => $"{mm:0.##}"))} mm";
}

internal sealed record CtSummary(GridSummary Grid, string PatientPosition);

internal sealed record StructureSummary(string Name, string Type, double VolumeCc)
{
    public static StructureSummary Of(Structure structure, CtImage? ct) =>
        new(structure.Name, structure.InterpretedType, Math.Round(Region.Of(structure, ct).VolumeCc, 4));
}

internal sealed record OverrideSummary(
    string Structure,
    double? DensityGPerCc,
    double? ElectronDensity,
    double? ExcitationEv,
    double? StoppingPower,
    bool Applied,
    string Remark
)
{
    public static OverrideSummary Of(OverrideUse use) =>
        new(
            use.Name,
            use.Material.DensityGPerCc,
            use.Material.ElectronDensity,
            use.Material.ExcitationEv,
            use.Material.StoppingPower,
            use.IsApplied && use.Material.Fault is null,
            use.Material.Fault is null ? use.Remark : "its values are unusable"
        );
}

internal sealed record BeamSummary(string Name, double? Meterset);

internal sealed record PlanSummary(
    string File,
    string Label,
    string Technique,
    string Machine,
    int? Fractions,
    IReadOnlyList<BeamSummary> Beams
)
{
    public static PlanSummary Of(StoredPlan plan) =>
        new(
            plan.Path,
            plan.Label,
            plan.Technique.ToLowerInvariant(),
            plan.MachineName,
            plan.Fractions,
            [.. plan.Beams.Select(beam => new BeamSummary(beam.Name, beam.Meterset))]
        );
}

internal sealed record DoseSummary(string File, string Summation, string Type, GridSummary Grid, double MaxGy)
{
    public static DoseSummary Of(StoredDose dose)
    {
        Volume doseGy = dose.Read();
        return new(
            dose.Path,
            dose.SummationType,
            dose.DoseType,
            GridSummary.Of(doseGy.Grid),
            Math.Round(doseGy.Values.Max(), 5)
        );
    }
}
