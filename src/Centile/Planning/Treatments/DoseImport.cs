using Centile.Anatomy;
using Centile.Courses;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Makes a treatment of a dose that Centile does not compute: an exported one, or a user's own model.
/// </summary>
internal static class DoseImport
{
    // A user's model is asked for its nominal dose only for the report, which shows no more voxels than this.
    private const double MostOwnDoseVoxels = 2e6;
    private const double RoomRoundStructuresMm = 10;

    /// <summary>Refuses a protocol that the dose cannot answer, before the case is prepared.</summary>
    public static void RequireFit(CaseDose dose, PatientCase patient, Protocol protocol)
    {
        dose.RequireSameFrame(patient);
        CaseChecks.RequireFractions(
            protocol,
            dose.Fractions,
            dose.PlanName is { } plan ? $"the plan {plan}" : $"the dose {dose.Name}"
        );
        CaseChecks.RequireNoRangeError(
            protocol,
            IsProton(dose, protocol)
                ? $"a dose file cannot show a range error ({dose.Name}). "
                    + "Recompute the plan with the option 'plan', or remove range-sd."
                : $"{dose.Name} is not known to be a proton dose, and a dose file cannot show a range "
                    + "error. Remove range-sd."
        );
    }

    /// <summary>The dose as a static cloud.</summary>
    public static Treatment Of(
        CaseDose dose,
        PreparedCase prepared,
        SampleSet samples,
        Normalization? normalization,
        Workers workers
    )
    {
        List<string> notes =
        [
            $"Static dose cloud of {dose.Name}: the dose stays fixed in the room while the patient moves "
                + "through it. That neglects how a shift changes the beams' paths, so it holds for photons in deep, "
                + "uniform tissue, and less near skin, lung and air.",
        ];
        List<string> warnings = [];
        if (IsProton(dose, prepared.Protocol))
            warnings.Add(
                "This is a proton dose, and a static dose cloud is NOT reliable for protons: "
                    + "a shift changes their range, and range errors are left out altogether. "
                    + "The probabilities may be far too optimistic. Recompute the plan with the option 'plan'."
            );

        Volume doseGy = dose.ReadGy(allowsRelative: normalization is not null);
        if (normalization?.Factor(new DoseCloud(doseGy, workers), prepared, workers) is var (factor, condition))
        {
            doseGy = doseGy.Times(factor);
            notes.Add(Invariant($"Normalised so that {condition}: the exported dose was multiplied by {factor:G5}."));
        }

        DoseCloud cloud = new(doseGy, workers);
        Vec3 totalSdMm = prepared.Protocol.Uncertainty.TotalSdMm;
        DoseCoverage[] coverage = [.. samples.Structures.Select(each => DoseCoverage.Of(each, cloud, totalSdMm))];
        if (Array.Find(coverage, each => each.Structure.PrescriptionGy is not null && each.Share < 1e-6) is { } missed)
            throw new InputException(
                $"{dose.Name}: the dose grid covers none of the target '{missed.Structure.Name}'. "
                    + "Give the dose that belongs to these structures."
            );
        if (Array.TrueForAll(coverage, each => each.ShiftedShare == 1))
            notes.Add(
                Invariant($"The dose grid covers every structure, also under shifts of {DoseCoverage.ReachInSds} SD.")
            );

        return new(cloud, prepared.Protocol.Fractions, new(doseGy))
        {
            Sources = new(Dose: dose),
            Notes = notes,
            Warnings = [.. warnings, .. dose.Warnings, .. coverage.SelectMany(each => each.Warnings)],
        };
    }

    /// <summary>A user's model, whose nominal dose is taken over the body contour and the judged structures.</summary>
    public static Treatment Of(IScenarioDose model, PreparedCase prepared, Normalization? normalization, Job job)
    {
        IPlanDose dose = new OwnDose(model.GetType().Name, model, job.Cancellation);
        List<string> notes = [$"The dose is that of {dose.Engine}, a model of your own, which a run cannot record."];
        if (normalization?.Factor(dose, prepared, job.Workers) is var (factor, condition))
        {
            dose = new SummedDose([dose], factor);
            notes.Add(Invariant($"Normalised so that {condition}: the dose was multiplied by {factor:G5}."));
        }

        Box box = BodyOutline
            .Contoured(prepared.Case.Structures)
            .Select(body => Region.Of(body, prepared.Case.Ct))
            .Concat(prepared.Structures.Judged.Select(structure => structure.Region))
            .Aggregate(Box.Empty, (all, region) => all.Union(region.Bounds))
            .Grow(RoomRoundStructuresMm);
        double spacingMm = Math.Max(
            prepared.GridMm,
            Math.Cbrt(box.Size.X * box.Size.Y * box.Size.Z / MostOwnDoseVoxels)
        );
        Lazy<Volume> nominalGy = new(() => dose.OnGrid(VoxelGrid.Covering(box, spacingMm), Scenario.Nominal));
        return new(dose, prepared.Protocol.Fractions, nominalGy) { Notes = notes };
    }

    /// <summary>Without its plan, a dose may not say what it is of. The protocol's technique then decides.</summary>
    private static bool IsProton(CaseDose dose, Protocol protocol) =>
        dose.IsProton || (dose.PlanName is null && protocol.Delivery is PbsSettings);
}
