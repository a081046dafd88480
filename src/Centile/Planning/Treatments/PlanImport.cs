using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Makes a treatment of a plan from another system, by recomputing it. The constructor refuses what cannot work, before
/// the case is prepared.
/// </summary>
internal sealed class PlanImport : IPhaseImport
{
    private const string MatchedCondition = "the mean dose is the exported one where that is above half its maximum";

    private readonly ImportedPlan plan;
    private readonly PatientCase patient;
    private readonly EvaluationOptions options;
    private readonly TreatmentMachine? askedMachine;
    private readonly TreatmentMachine machine;
    private readonly PlanBeams beams;
    private readonly (CaseDose Source, IReadOnlyList<PlacedVolume> Gy)? exported;
    private readonly List<string> warnings = [];

    /// <param name="plan">Of one fraction group.</param>
    /// <param name="askedMachine">The one among the options' that is for this plan, if any.</param>
    /// <param name="patient">The case.</param>
    /// <param name="protocol">May bring a machine and a CT calibration.</param>
    /// <param name="options">How to evaluate.</param>
    public PlanImport(
        ImportedPlan plan,
        TreatmentMachine? askedMachine,
        PatientCase patient,
        Protocol protocol,
        EvaluationOptions options
    )
    {
        (this.plan, this.askedMachine, this.patient, this.options) = (plan, askedMachine, patient, options);
        if (patient.Ct is null)
            throw new InputException(
                $"{patient.Source}: there is no CT to recompute the plan on. "
                    + "Export the planning CT too, or evaluate the plan from its RT Dose with the option 'dose'."
            );

        machine = plan.ChooseMachine(askedMachine, protocol.Delivery?.MachineData);
        if (IsOnSubstitute)
            AcceptSubstituteMachine();
        beams = plan.Read(patient, machine);
        machine = beams.Machine ?? machine;
        exported = ReadExportedDose();
        GridMm = DefaultGrid.SpacingMm(protocol, beams.Whole);
        CtCalibration = protocol.OwnCtCalibration ?? machine.CtCalibration ?? CtCalibration.Generic;
    }

    public bool HasRange => plan.IsProton;

    public double GridMm { get; }

    public CtCalibration CtCalibration { get; }

    /// <summary>The case with the boluses of its first beams.</summary>
    public PatientCase Matter => beams.Groups[0].Case;

    /// <summary>The matter that the prepared case's model is of.</summary>
    public PatientCase? PreparedMatter { get; set; }

    public bool IsOnSubstitute => !plan.IsFor(machine);

    public Vec3? IsocentreMm => beams.Whole.ListBeams() is [var first, ..] ? Vec3.From(first.IsocentreMm) : null;

    public string MachineName => plan.MachineName;

    public DoseEffort Effort(PreparedCase prepared) =>
        DoseEffort.Sum(
            beams.Groups.Select(group =>
                PlanDoses.EffortOf(
                    group.Plan,
                    DoseRequest.For(prepared, machine),
                    () => options.IsExact ? 1 : ProtonEffort.ScenarioDoses(prepared.Protocol, prepared.Errors)
                )
            )
        );

    public Treatment Compute(PreparedCase prepared, int fractions, Job job)
    {
        PatientModel ModelOf(PatientCase matter) =>
            matter == PreparedMatter && CtCalibration == prepared.Protocol.CtCalibration
                ? prepared.Model
                : prepared.ModelOf(matter, CtCalibration, job.Workers);

        PlanPart[] parts = [.. beams.Groups.Select(group => new PlanPart(group.Plan, ModelOf(group.Case)))];
        IPlanDose dose = PlanDoses.For(parts, DoseRequest.For(prepared, machine), job);
        PlanEvaluation.CheckEffort(dose, prepared, options.IsExact, fractions);
        Volume nominalGy = dose.OnGrid(PlanDoses.GridOf(prepared.Model, prepared.GridMm), Scenario.Nominal);

        string whose = CtCalibration == CtCalibration.Generic ? "the generic" : "your";
        Treatment treatment = new(dose, fractions, new(nominalGy))
        {
            Name = plan.Name,
            Plan = beams.Whole,
            Machine = machine,
            Parts = parts,
            UnadjustedGy = nominalGy,
            Sources = new(plan, exported?.Source, askedMachine) { IsOnDosesScale = options.NeedsExportedDose },
            Notes = [$"{plan.Name} was recomputed on {machine.Name}, with {whose} CT calibration."],
            Warnings = [.. warnings, .. beams.Warnings, .. parts.SelectMany(part => part.Patient.Warnings)],
        };
        return options.Normalization is { IsToExportedDose: true }
            ? Scale(
                treatment,
                Normalization.FactorToMatch(nominalGy, PlacedVolume.Sum(exported!.Value.Gy)),
                MatchedCondition
            )
            : treatment;
    }

    public Treatment Scale(Treatment treatment, double factor, string condition) =>
        treatment.Times(
            factor,
            Invariant($"Normalised so that {condition}: the plan's MU were multiplied by {factor:G5}.")
        );

    public Treatment Finish(Treatment treatment, PreparedCase prepared, SampleSet samples, Job job)
    {
        if (exported is not { } found)
            return treatment;

        DoseCloud theirs = new(found.Gy, job.Workers);
        var agreement = DoseAgreement.Of(
            theirs.ToVolume(),
            treatment.NominalGy.Value,
            prepared.Model.Body,
            job.Workers
        );
        treatment = treatment with
        {
            Notes = [.. treatment.Notes, .. agreement.Notes(options.IsAnchored)],
            Warnings = [.. treatment.Warnings, .. agreement.Warnings],
        };
        return options.IsAnchored ? Anchored(treatment, theirs, samples) : treatment;
    }

    private static Treatment Anchored(Treatment ours, DoseCloud theirs, SampleSet samples)
    {
        IEnumerable<string> uncovered =
            from sampled in samples.Structures
            let coverage = DoseCoverage.Of(sampled, theirs, Vec3.Zero)
            where coverage.Share < 1
            select $"The exported dose grid covers {ShareText.Percent(coverage.Share)} of "
                + $"'{coverage.Structure.Name}'. The rest has the recomputed dose.";
        AnchoredDose anchored = new(ours.Dose, theirs);
        return ours with
        {
            Dose = anchored,
            Anchor = anchored,
            NominalGy = new(anchored.NominalFrom(ours.NominalGy.Value)),
            Notes =
            [
                .. ours.Notes,
                "The nominal dose is the exported one. "
                    + "Each error adds the change that it makes to the recomputed dose.",
            ],
            Warnings = [.. ours.Warnings, .. uncovered],
        };
    }

    private void AcceptSubstituteMachine()
    {
        if (options.Normalization is null)
            throw new InputException(
                $"{plan.Name}: the plan is for the machine '{plan.MachineName}', "
                    + $"and its MU mean another dose on {machine.Name}. Add the option 'normalize' prescription, "
                    + "or like the option 'normalize' \"CTV: D95% = 57 Gy\". "
                    + $"If your file does describe that machine, set its name to {plan.MachineName}."
            );
        warnings.Add(
            $"The plan is for '{plan.MachineName}' and was recomputed on {machine.Name}, "
                + "whose beam differs. The results show how such a plan behaves, not what this one delivers."
        );
    }

    /// <summary>A dose that is only compared with need not be usable.</summary>
    private (CaseDose Source, IReadOnlyList<PlacedVolume> Gy)? ReadExportedDose()
    {
        try
        {
            IReadOnlyList<DosePhase> doses = plan.DosesIn(patient);
            if (doses.Count == 0 && !options.NeedsExportedDose)
                return null;
            if (doses is not [var only])
                throw new InputException(
                    $"{patient.Source}: {doses.Count} doses here belong to the plan, and the option 'anchor', "
                        + "normalising to the exported dose and the gamma test need exactly one. Export that one."
                );
            if (only.IsConverted)
                throw new InputException(
                    $"{only.Label.Name}: this photon dose is marked EFFECTIVE, as EQD2 and BED are, and a recomputed "
                        + "one is physical. Export the physical dose."
                );

            IReadOnlyList<PlacedVolume> doseGy = only.ReadGy(false);
            warnings.AddRange(only.Source.Warnings);
            return (only.Source, doseGy);
        }
        catch (InputException failure) when (!options.NeedsExportedDose)
        {
            warnings.Add($"The recomputed dose was not compared with the exported one. {failure.Message}");
            return null;
        }
    }
}
