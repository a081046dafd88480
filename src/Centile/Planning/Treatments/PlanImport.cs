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
internal sealed class PlanImport
{
    private const string MatchedCondition = "the mean dose is the exported one where that is above half its maximum";

    private readonly ImportedPlan plan;
    private readonly PatientCase patient;
    private readonly Protocol protocol;
    private readonly EvaluationOptions options;
    private readonly TreatmentMachine machine;
    private readonly PlanBeams beams;
    private readonly (CaseDose Source, Volume Gy)? exported;
    private readonly List<string> warnings = [];

    public PlanImport(ImportedPlan plan, PatientCase patient, Protocol protocol, EvaluationOptions options)
    {
        (this.plan, this.patient, this.options) = (plan, patient, options);
        CaseChecks.RequireFractions(protocol, plan.Fractions, $"the plan {plan.Name}");
        if (!plan.IsProton)
            CaseChecks.RequireNoRangeError(protocol, $"{plan.Name} is a photon plan. Remove range-sd.");
        if (patient.Ct is null)
            throw new InputException(
                $"{patient.Source}: there is no CT to recompute the plan on. "
                    + "Export the planning CT too, or evaluate the plan from its RT Dose with the option 'dose'."
            );

        machine = plan.ChooseMachine(options.Machine, protocol.Delivery?.MachineData);
        if (!plan.IsFor(machine))
            AcceptSubstituteMachine();
        beams = plan.Read(patient, machine);
        exported = ReadExportedDose();
        this.protocol = protocol with
        {
            GridMm = DefaultGrid.SpacingMm(protocol, beams.Whole),
            OwnCtCalibration = protocol.OwnCtCalibration ?? machine.CtCalibration ?? CtCalibration.Generic,
        };
    }

    /// <summary>The case with the plan's grid and calibration, and with the boluses of its first beams.</summary>
    public PreparedCase Prepare(Workers workers) => PreparedCase.Of(patient, protocol, beams.Groups[0].Case, workers);

    public Treatment Recompute(PreparedCase prepared, SampleSet samples, Job job)
    {
        PlanPart[] parts =
        [
            new(beams.Groups[0].Plan, prepared.Model),
            .. beams.Groups.Skip(1).Select(group =>
                new PlanPart(group.Plan, new(group.Case, protocol.CtCalibration, job.Workers))
            ),
        ];
        IPlanDose dose = PlanDoses.For(parts, DoseRequest.For(prepared, machine), job);
        PlanEvaluation.CheckEffort(dose, protocol, options.IsExact);
        Volume nominalGy = dose.OnGrid(PlanDoses.GridOf(prepared.Model, prepared.GridMm), Scenario.Nominal);

        string whose = protocol.CtCalibration == CtCalibration.Generic ? "the generic" : "your";
        Treatment treatment = new(dose, protocol.Fractions, new(nominalGy))
        {
            Plan = beams.Whole,
            Machine = machine,
            Parts = parts,
            UnadjustedGy = nominalGy,
            Sources = new(plan, exported?.Source, options.Machine),
            Notes = [$"{plan.Name} was recomputed on {machine.Name}, with {whose} CT calibration."],
            Warnings = [.. warnings, .. beams.Warnings, .. parts.SelectMany(part => part.Patient.Warnings)],
        };
        if (options.Normalization is { } rule)
            treatment = Normalized(treatment, rule, prepared, job.Workers);
        if (exported is not (_, Volume exportedGy))
            return treatment;

        var agreement = DoseAgreement.Of(exportedGy, treatment.NominalGy.Value, prepared.Model.Body, job.Workers);
        treatment = treatment with
        {
            Notes = [.. treatment.Notes, .. agreement.Notes(options.IsAnchored)],
            Warnings = [.. treatment.Warnings, .. agreement.Warnings],
        };
        return options.IsAnchored ? Anchored(treatment, new(exportedGy, job.Workers), samples) : treatment;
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

    private Treatment Normalized(Treatment treatment, Normalization rule, PreparedCase prepared, Workers workers)
    {
        (double factor, string condition) = rule.IsToExportedDose
            ? (Normalization.FactorToMatch(treatment.NominalGy.Value, exported!.Value.Gy), MatchedCondition)
            : rule.Factor(treatment.Dose, prepared, workers);
        return treatment with
        {
            Dose = new SummedDose([treatment.Dose], factor),
            NominalGy = new(treatment.NominalGy.Value.Times(factor)),
            Notes =
            [
                .. treatment.Notes,
                Invariant($"Normalised so that {condition}: the plan's MU were multiplied by {factor:G5}."),
            ],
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
    private (CaseDose Source, Volume Gy)? ReadExportedDose()
    {
        try
        {
            IReadOnlyList<CaseDose> doses = plan.DosesIn(patient);
            if (doses.Count == 0 && !options.NeedsExportedDose)
                return null;
            if (doses is not [var only])
                throw new InputException(
                    $"{patient.Source}: {doses.Count} doses here belong to the plan, and the option 'anchor', "
                        + "normalising to the exported dose and the gamma test need exactly one. Export that one."
                );

            Volume doseGy = only.ReadGy(allowsRelative: false);
            warnings.AddRange(only.Warnings);
            return (only, doseGy);
        }
        catch (InputException failure) when (!options.NeedsExportedDose)
        {
            warnings.Add($"The recomputed dose was not compared with the exported one. {failure.Message}");
            return null;
        }
    }
}
