using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Runs;
using Centile.IO.Text;
using Centile.Jobs;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>Evaluates an RT Plan or RT Ion Plan by recomputing it under each error.</summary>
internal sealed class PlanRun(DicomExport export, StoredPlan stored, ImportRequest request, Job job)
    : ImportedRun(export, request, job)
{
    private const double ProtonGridMm = 2;
    private const double PhotonGridMm = 3;
    private const string MatchedCondition = "the mean dose is the exported one where that is above half its maximum";

    private readonly List<RunInput> inputs = [new("plan", stored.Sha256)];
    private TreatmentMachine? machine;
    private IReadOnlyList<BeamGroup> groups = [];
    private Volume? exportedGy;
    private MonteCarloCheck? check;

    protected override (PatientCase Patient, Protocol Protocol) Open(Protocol protocol)
    {
        ImportChecks.RequireFractions(protocol, stored.Fractions, stored.Path);
        if (!stored.IsIon)
            ImportChecks.RequireNoRangeError(protocol, $"{stored.Path} is a photon plan. Remove range-sd.");
        if (!Export.HasCt)
            throw new InputException(
                $"{Export.Path}: there is no CT to recompute the plan on. "
                    + "Export the planning CT too, or evaluate the plan from its RT Dose with --dose."
            );

        machine = ChooseMachine(protocol);
        groups = Export.BeamGroups(stored, machine);
        exportedGy = ReadExportedDose();
        CtCalibration calibration = protocol.OwnCtCalibration ?? machine.CtCalibration ?? CtCalibration.Generic;
        string whose = calibration == CtCalibration.Generic ? "the generic" : "your";
        Notes.Add($"{stored.Path} was recomputed on {machine.Name}, with {whose} CT calibration.");
        double usualGridMm = protocol.Delivery?.DefaultGridMm ?? (stored.IsIon ? ProtonGridMm : PhotonGridMm);
        return (Export.Case, protocol with { GridMm = protocol.GridMm ?? usualGridMm, OwnCtCalibration = calibration });
    }

    protected override (IPlanDose Dose, Volume NominalGy) Load(
        PatientCase patient,
        Protocol protocol,
        StructureSet structures,
        SampleSet samples
    )
    {
        PatientModel[] models =
        [
            .. groups.Select(group => new PatientModel(group.Case, protocol.CtCalibration, Workers)),
        ];
        Warnings.AddRange(models.SelectMany(model => model.Warnings).Distinct());
        string? engineName = stored.IsIon ? Spelling.Of(protocol.Engine) : null;
        DoseRequest engine = new(machine, engineName, protocol.GridMm, ShiftMm: Vec3.Zero, RangeError: 0)
        {
            PhotonDose = protocol.PhotonDose,
            MonteCarlo = protocol.MonteCarlo,
            Target = structures.AllTargets,
        };
        SummedDose ours = new([
            .. groups.Zip(models, (group, model) => PlanDoses.For(model, group.Plan, engine, Job)),
        ]);
        PlanEvaluation.CheckEffort(ours, protocol, Request.IsExact);
        VoxelGrid grid = PlanDoses.GridOf(models[0], protocol.GridMm!.Value);
        Volume nominalGy = ours.OnGrid(grid, Scenario.Nominal);
        if (stored.IsIon && protocol.Engine == ProtonEngine.PencilBeam)
            CheckByMonteCarlo(nominalGy, models, engine, structures);

        if (Request.Normalization is { } rule)
        {
            (double factor, string condition) = rule.IsToExportedDose
                ? (Normalization.FactorToMatch(nominalGy, exportedGy!), MatchedCondition)
                : rule.Factor(ours, patient, protocol, structures, Workers);
            ours = ours with { Factor = factor };
            TensorPrimitives.Multiply(nominalGy.Values, (float)factor, nominalGy.Values);
            Notes.Add(Invariant($"Normalised so that {condition}: the plan's MU were multiplied by {factor:G5}."));
        }

        if (exportedGy is null)
            return (ours, nominalGy);
        var agreement = DoseAgreement.Of(exportedGy, nominalGy, models[0].Body, Workers);
        Notes.AddRange(agreement.Notes(Request.IsAnchored));
        Warnings.AddRange(agreement.Warnings);
        return Request.IsAnchored ? Anchor(ours, nominalGy, new(exportedGy, Workers), samples) : (ours, nominalGy);
    }

    protected override Run Describe(Run run) =>
        run with
        {
            Plan = stored.Read(machine as ProtonMachine),
            Machine = machine,
            Inputs = inputs,
            MonteCarloCheck = check,
            Dicom = [new("dose.dcm", DicomOutput.DoseOf(stored, run.NominalDoseGy, Export.Context))],
        };

    private TreatmentMachine ChooseMachine(Protocol protocol)
    {
        (TreatmentMachine chosen, bool isSubstitute) = MachineChoice.For(
            stored,
            Request.Machine,
            protocol.Delivery?.MachineData
        );
        if (isSubstitute && Request.Normalization is null)
        {
            throw new InputException(
                $"{stored.Path}: the plan is for the machine '{stored.MachineName}', "
                    + $"and its MU mean another dose on {chosen.Name}. Add {Normalization.Examples}. "
                    + $"If your file does describe that machine, set its name to {stored.MachineName}."
            );
        }

        if (isSubstitute)
            Warnings.Add(
                $"The plan is for '{stored.MachineName}' and was recomputed on {chosen.Name}, "
                    + "whose beam differs. The results show how such a plan behaves, not what this one delivers."
            );
        if (Request.Machine is not null && !MachineFile.BuiltIn.Contains(chosen))
            inputs.Add(new("machine", MachineFile.Sha256(chosen)));
        return chosen;
    }

    /// <summary>A dose that is only compared with need not be usable.</summary>
    private Volume? ReadExportedDose()
    {
        bool isNeeded = Request.IsAnchored || Request.Normalization is { IsToExportedDose: true };
        try
        {
            IReadOnlyList<CourseDose> doses = Export.DosesOf(stored);
            if (doses.Count == 0 && !isNeeded)
                return null;
            if (doses is not [var only])
                throw new InputException(
                    $"{Export.Path}: {doses.Count} doses here belong to the plan, and --anchor, "
                        + "--normalize dose and the gamma test need exactly one. Export that one."
                );

            Volume doseGy = only.Read();
            inputs.AddRange(only.Files.Select(file => new RunInput("dose", file.Sha256)));
            Warnings.AddRange(only.Warnings);
            return doseGy;
        }
        catch (InputException failure) when (!isNeeded)
        {
            Warnings.Add($"The recomputed dose was not compared with the exported one. {failure.Message}");
            return null;
        }
    }

    private void CheckByMonteCarlo(Volume nominalGy, PatientModel[] models, DoseRequest engine, StructureSet structures)
    {
        IPlanDose DoseOf(BeamGroup group, PatientModel model) =>
            MonteCarloCheck.DoseOf(model, (PbsPlan)group.Plan, engine, Job);

        SummedDose monteCarlo = new([.. groups.Zip(models, DoseOf)]);
        check = MonteCarloCheck.Of(nominalGy, monteCarlo, models[0].Body, structures.AllTargets, Workers);
        Warnings.AddRange(check?.Warnings ?? []);
    }

    private (IPlanDose Dose, Volume NominalGy) Anchor(
        IPlanDose ours,
        Volume nominalGy,
        DoseCloud theirs,
        SampleSet samples
    )
    {
        Notes.Add(
            "The nominal dose is the exported one. Each error adds the change that it makes to the recomputed dose."
        );
        Warnings.AddRange(
            samples
                .Structures.Select(sampled => DoseCoverage.Of(sampled, theirs, Vec3.Zero))
                .Where(coverage => coverage.Share < 1)
                .Select(coverage =>
                    $"The exported dose grid covers {Words.Percent(coverage.Share)} of "
                    + $"'{coverage.Structure.Name}'. The rest has the recomputed dose."
                )
        );
        AnchoredDose anchored = new(ours, theirs);
        return (anchored, anchored.NominalFrom(nominalGy));
    }
}
