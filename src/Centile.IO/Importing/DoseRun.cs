using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Runs;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>Evaluates an RT Dose as a static dose cloud.</summary>
internal sealed class DoseRun(DicomExport export, CourseDose stored, ImportRequest request, Job job)
    : ImportedRun(export, request, job)
{
    private const double DefaultGridMm = 2;

    protected override (PatientCase Patient, Protocol Protocol) Open(Protocol protocol)
    {
        bool isProton = stored.IsProton || (stored.Plan is null && protocol.Delivery is PbsSettings);
        ImportChecks.RequireFractions(protocol, stored.Fractions, stored.Plan?.Path ?? "");
        ImportChecks.RequireNoRangeError(
            protocol,
            isProton
                ? $"a dose file cannot show a range error ({stored.Source}). "
                    + "Recompute the plan with --plan, or remove range-sd."
                : $"{stored.Source} is not known to be a proton dose, and a dose file cannot show a range "
                    + "error. Remove range-sd."
        );

        Notes.Add(
            $"Static dose cloud of {stored.Source}: the dose stays fixed in the room while the patient moves "
                + "through it. That neglects how a shift changes the beams' paths, so it holds for photons in deep, "
                + "uniform tissue, and less near skin, lung and air."
        );
        if (isProton)
        {
            Warnings.Add(
                "This is a proton dose, and a static dose cloud is NOT reliable for protons: "
                    + "a shift changes their range, and range errors are left out altogether. "
                    + "The probabilities may be far too optimistic. Recompute the plan with --plan."
            );
        }

        Warnings.AddRange(stored.Warnings);
        double gridMm = protocol.GridMm ?? protocol.Delivery?.DefaultGridMm ?? DefaultGridMm;
        return (ReadCase(), protocol with { GridMm = gridMm });
    }

    protected override (IPlanDose Dose, Volume NominalGy) Load(
        PatientCase patient,
        Protocol protocol,
        StructureSet structures,
        SampleSet samples
    )
    {
        Volume doseGy = stored.Read(allowsRelative: Request.Normalization is not null);
        DoseCloud cloud = new(doseGy, Workers);
        if (Request.Normalization?.Factor(cloud, patient, protocol, structures, Workers) is var (factor, condition))
        {
            TensorPrimitives.Multiply(doseGy.Values, (float)factor, doseGy.Values);
            Notes.Add(Invariant($"Normalised so that {condition}: the exported dose was multiplied by {factor:G5}."));
        }

        DoseCoverage[] coverage =
        [
            .. samples.Structures.Select(sampled => DoseCoverage.Of(sampled, cloud, protocol.Uncertainty.TotalSdMm)),
        ];
        if (Array.Find(coverage, each => each.Structure.PrescriptionGy is not null && each.Share < 1e-6) is { } missed)
            throw new InputException(
                $"{stored.Source}: the dose grid covers none of the target '{missed.Structure.Name}'. "
                    + "Give the dose that belongs to these structures."
            );
        Warnings.AddRange(coverage.SelectMany(each => each.Warnings));
        if (Array.TrueForAll(coverage, each => each.ShiftedShare == 1))
            Notes.Add(
                Invariant($"The dose grid covers every structure, also under shifts of {DoseCoverage.ReachInSds} SD.")
            );
        return (cloud, doseGy);
    }

    /// <summary>An RT Dose must refer to a plan, so none is written for a dose that names none.</summary>
    protected override Run Describe(Run run) =>
        run with
        {
            Inputs = [.. stored.Files.Select(file => new RunInput("dose", file.Sha256))],
            Dicom =
                stored.Files[0].PlanUid.Length == 0
                    ? []
                    : [new("dose.dcm", DicomOutput.DoseLike(stored, run.NominalDoseGy))],
        };

    /// <summary>The CT is only for the report's pictures, so a fault in it stops nothing.</summary>
    private PatientCase ReadCase()
    {
        PatientCase structures = Export.StructuresOnly;
        try
        {
            return Export.Case;
        }
        catch (InputException failure)
        {
            Warnings.Add($"The CT is not needed and was left out. {failure.Message}");
            return structures;
        }
    }
}
