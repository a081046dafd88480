using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Makes a treatment of one or more phases that come from elsewhere. The constructor refuses what cannot work, before
/// the case is prepared.
/// </summary>
internal sealed class TreatmentImport
{
    private readonly PatientCase patient;
    private readonly Protocol protocol;
    private readonly EvaluationOptions options;
    private readonly IPhaseImport[] imports;
    private readonly int[] fractions;
    private readonly string[] warnings;

    public TreatmentImport(
        IReadOnlyList<TreatmentPhase> given,
        PatientCase patient,
        Protocol protocol,
        EvaluationOptions options
    )
    {
        (this.patient, this.protocol, this.options) = (patient, protocol, options);
        ImportedPlan[] plans = [.. given.Select(phase => phase.Plan).OfType<ImportedPlan>()];
        if (plans is [])
            options.RequireFitForDose();
        if (plans.Select(plan => plan.ForeignKind).OfType<string>().FirstOrDefault() is { } foreign)
            throw new InputException(foreign);

        Phase[] phases = [.. given.SelectMany(phase => PhasesOf(phase, plans))];
        PhaseLabel[] labels = Array.ConvertAll(phases, phase => phase.Label);
        fractions = PhaseFractions.Of(labels, protocol, options.Fractions);
        warnings = [.. PhaseFractions.Warnings(labels, fractions, options.Fractions)];
        bool hasRange = given.Any(phase => phase.Model is not null || phase.Plan is { IsProton: true });
        if (!hasRange && plans is [var photons, ..])
            CaseChecks.RequireNoRangeError(protocol, $"{photons.Name} is a photon plan. Remove range-sd.");
        RequireMachinesUsed(plans);
        RequireOneKindOfDose(phases);
        imports = Array.ConvertAll(phases, phase => phase.Open());

        // A proton dose has refused a range error in its own words by now.
        if (!hasRange)
            CaseChecks.RequireNoRangeError(
                protocol,
                $"{labels[0].Name} is not known to be a proton dose, and a dose file cannot show a range error. "
                    + "Remove range-sd."
            );
        RequireKnownProportions();
    }

    public int PhaseCount => fractions.Length;

    /// <summary>The case with the finest grid of any plan, and with the first one's calibration and boluses.</summary>
    public PreparedCase Prepare(Workers workers)
    {
        PlanImport[] plans = [.. imports.OfType<PlanImport>()];
        if (plans is not [var first, ..])
            return PreparedCase.WithoutCt(
                patient,
                protocol with
                {
                    ImportedIsocentreMm = imports.OfType<DoseImport>().FirstOrDefault()?.IsocentreMm,
                },
                workers
            );

        foreach (PlanImport plan in plans)
            plan.PreparedMatter = first.Matter;
        Protocol filledIn = protocol with
        {
            GridMm = plans.Min(plan => plan.GridMm),
            OwnCtCalibration = first.CtCalibration,
            ImportedIsocentreMm = first.IsocentreMm,
            RecomputesProtons = plans.Any(plan => plan.HasRange),
        };
        return PreparedCase.Of(patient, filledIn, first.Matter, workers);
    }

    public DoseEffort Effort(PreparedCase prepared) =>
        DoseEffort.Sum(imports.Select(import => import.Effort(prepared)));

    public Treatment Import(PreparedCase prepared, SampleSet samples, Job job)
    {
        Treatment[] phases =
        [
            .. imports.Select(
                (import, phase) =>
                    import.Compute(prepared, fractions[phase], job.ForPart($"phase{phase}")) with
                    {
                        HasRange = import.HasRange,
                    }
            ),
        ];
        if (options.Normalization is { IsToExportedDose: false } rule)
        {
            (double factor, string condition) = rule.Factor(Treatment.InPhases(phases).Dose, prepared, job.Workers);
            phases = [.. imports.Zip(phases, (import, phase) => import.Scale(phase, factor, condition))];
        }

        phases = [.. imports.Zip(phases, (import, phase) => import.Finish(phase, prepared, samples, job))];
        Treatment whole = Treatment.InPhases(
            [
                .. phases.Select(
                    (phase, index) => AnatomyTreatments.OnImages(phase, prepared, job.ForPart($"phase{index}"))
                ),
            ]
        );
        return whole with { Warnings = [.. whole.Warnings, .. warnings] };
    }

    private static void RequireOneKindOfDose(Phase[] phases)
    {
        if (
            Array.Find(phases, phase => phase.IsConverted) is { } converted
            && !Array.TrueForAll(phases, phase => phase.IsConverted)
        )
            throw new InputException(
                $"{converted.Label.Name}: this photon dose is marked EFFECTIVE, as EQD2 and BED are, so it cannot be "
                    + "added to the physical dose of another phase. Export its physical dose."
            );
    }

    private IEnumerable<Phase> PhasesOf(TreatmentPhase given, ImportedPlan[] plans)
    {
        if (given.Plan is ImportedPlan whole)
            return whole.Phases.Select(plan => new Phase(
                plan.PhaseLabel,
                () => new PlanImport(plan, MachineFor(plan, plans), patient, protocol, options)
            ));
        if (given.Dose is { } dose)
            return ImportedDose
                .PhasesOf(dose, patient)
                .Select(part => new Phase(
                    part.Label,
                    () => new DoseImport(part, protocol, options, isAlone: PhaseCount == 1),
                    part.IsConverted
                ));
        ModelImport model = new(given.Model!);
        return [new(model.Label, () => model)];
    }

    /// <summary>
    /// The given machine of the plan's name, or else one of its kind that is no other plan's own. Null leaves the plan
    /// to its own, unless that is unknown and any of its kind can stand in.
    /// </summary>
    private TreatmentMachine? MachineFor(ImportedPlan plan, ImportedPlan[] plans)
    {
        TreatmentMachine[] ofKind = [.. options.Machines.Where(machine => machine is ProtonMachine == plan.IsProton)];
        return ofKind.FirstOrDefault(plan.IsFor)
            ?? ofKind.FirstOrDefault(machine => !plans.Any(other => other.IsFor(machine)))
            ?? (plan.OwnMachine(protocol.Delivery?.MachineData) is null ? ofKind.FirstOrDefault() : null);
    }

    private void RequireMachinesUsed(ImportedPlan[] plans)
    {
        if (options.Machines.Except(plans.Select(plan => MachineFor(plan, plans))).FirstOrDefault() is not { } unused)
            return;

        // A lone plan has its own words for a machine of the wrong kind.
        if (plans is [var only])
            only.ChooseMachine(unused, ofProtocol: null);
        throw new InputException(
            $"the option 'machine': no plan is left for {unused.Name}. Give one machine for each that the plans name."
        );
    }

    /// <summary>
    /// One factor corrects the MU of one substituted machine, and would scale any other phase wrongly.
    /// </summary>
    private void RequireKnownProportions()
    {
        if (imports.OfType<PlanImport>().FirstOrDefault(plan => plan.IsOnSubstitute) is not { } substituted)
            return;
        bool areAlike = imports.All(import => import is PlanImport plan && plan.MachineName == substituted.MachineName);
        if (!areAlike && !options.NeedsExportedDose)
            throw new InputException(
                $"The MU of '{substituted.MachineName}' mean another dose on the machine that stands in for it, so "
                    + "one factor cannot put that phase in proportion to the others. "
                    + "Use the option 'normalize' dose, which scales each plan to its own exported dose, or give "
                    + "that machine's file."
            );
    }

    /// <summary>A phase whose heavier checks wait until it is known to fit the course.</summary>
    private sealed record Phase(PhaseLabel Label, Func<IPhaseImport> Open, bool IsConverted = false);
}
