using System.Numerics.Tensors;
using System.Security.Cryptography;
using System.Text;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.IO.Dicom;
using Centile.IO.Machines;
using Centile.IO.Protocols;
using Centile.IO.Reports;
using Centile.IO.Runs;
using Centile.Numerics;
using Centile.Planning;

namespace Centile.IO.Importing;

/// <summary>Evaluates an RT Plan or RT Ion Plan by recomputing it under each error.</summary>
internal sealed class PlanRun(DicomExport export, StoredPlan stored, ImportRequest request, Workers workers)
    : ImportedRun(export, request, workers)
{
    /// <summary>The criteria and the action limit of AAPM TG-218.</summary>
    private const double LeastGammaPassRate = 0.9;

    private static readonly GammaTest Gamma = new(DoseShare: 0.03, DistanceMm: 2);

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
                    + $"Export the planning CT too, or evaluate the plan from its RT Dose with --dose."
            );

        machine = ChooseMachine(protocol);
        groups = Export.BeamGroups(stored, machine);
        exportedGy = ReadExportedDose();
        CtCalibration calibration = protocol.OwnCtCalibration ?? machine.CtCalibration ?? CtCalibration.Generic;
        Notes.Add(
            $"{stored.Path} was recomputed on {machine.Name}, with "
                + $"{(calibration == CtCalibration.Generic ? "the generic" : "your")} CT calibration."
        );
        return (
            Export.Case,
            protocol with
            {
                GridMm = protocol.GridMm ?? protocol.Delivery?.DefaultGridMm ?? (stored.IsIon ? 2 : 3),
                OwnCtCalibration = calibration,
            }
        );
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
        DoseRequest engine = new(
            machine,
            stored.IsIon ? Spelling.Of(protocol.Engine) : null,
            protocol.GridMm,
            Vec3.Zero,
            0
        )
        {
            PhotonDose = protocol.PhotonDose,
            MonteCarlo = protocol.MonteCarlo,
            Target = structures.AllTargets,
            Progress = Progress,
        };
        SummedDose ours = new([
            .. groups.Zip(models, (group, model) => PlanDoses.For(model, group.Plan, engine, Workers)),
        ]);
        PlanEvaluation.CheckEffort(ours, protocol, Request.IsExact);
        Volume nominalGy = ours.OnGrid(PlanDoses.GridOf(models[0], protocol.GridMm!.Value), Vec3.Zero, 0);
        if (stored.IsIon && protocol.Engine == ProtonEngine.PencilBeam)
        {
            SummedDose monteCarlo = new([
                .. groups.Zip(models, (group, model) =>
                    MonteCarloCheck.DoseOf(model, (PbsPlan)group.Plan, engine, Workers)
                ),
            ]);
            check = MonteCarloCheck.Of(nominalGy, monteCarlo, models[0].Body, structures.AllTargets, Workers);
            Warnings.AddRange(check?.Warnings ?? []);
        }

        if (Request.Normalization is { } rule)
        {
            (double factor, string condition) = rule.IsToExportedDose
                ? (
                    Normalization.FactorToMatch(nominalGy, exportedGy!),
                    "the mean dose is the exported one where that is above half its maximum"
                )
                : rule.Factor(ours, patient, protocol, structures, Workers);
            ours = ours with { Factor = factor };
            TensorPrimitives.Multiply(nominalGy.Values, (float)factor, nominalGy.Values);
            Notes.Add(Invariant($"Normalised so that {condition}: the plan's MU were multiplied by {factor:G5}."));
        }

        if (exportedGy is null)
            return (ours, nominalGy);
        Compare(exportedGy, nominalGy, models[0].Body);
        return Request.IsAnchored ? Anchor(ours, nominalGy, new(exportedGy, Workers), samples) : (ours, nominalGy);
    }

    protected override Run Describe(Run run) =>
        run with
        {
            Plan = stored.Read(machine as ProtonMachine),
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
                    + $"whose beam differs. The results show how such a plan behaves, not what this one delivers."
            );
        if (Request.Machine is not null && !MachineFile.BuiltIn.Contains(chosen))
            inputs.Add(
                new(
                    "machine",
                    Convert.ToHexStringLower(
                        SHA256.HashData(Encoding.UTF8.GetBytes(MachineFile.Write(chosen).ToYaml()))
                    )
                )
            );
        return chosen;
    }

    /// <summary>A dose that is only compared with need not be usable.</summary>
    private Volume? ReadExportedDose()
    {
        bool isNeeded = Request.IsAnchored || Request.Normalization is { IsToExportedDose: true };
        try
        {
            IReadOnlyList<CourseDose> doses = Export.DosesOf(stored);
            if (doses is not [var only])
            {
                return doses.Count == 0 && !isNeeded
                    ? null
                    : throw new InputException(
                        $"{Export.Path}: {doses.Count} doses here belong to the plan, and --anchor, "
                            + $"--normalize dose and the gamma test need exactly one. Export that one."
                    );
            }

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

    private void Compare(Volume theirsGy, Volume oursGy, Region body)
    {
        double passRate = Gamma.PassRate(theirsGy, oursGy, body.Contains, Workers);
        if (double.IsNaN(passRate))
        {
            Warnings.Add(
                "The exported dose has no high dose inside the body, so the recomputed one was not compared with it."
            );
            return;
        }

        Notes.Add(
            $"Gamma against the exported dose: {Words.Percent(passRate)} pass at 3 % of its maximum and 2 mm, "
                + $"inside the body and above 10 %."
                + (
                    Request.IsAnchored
                        ? ""
                        : " Add --anchor to keep their nominal dose and take only the changes under errors from "
                            + "Centile."
                )
        );
        if (passRate < LeastGammaPassRate)
            Warnings.Add(
                $"The recomputed dose passes the gamma test against the exported one in only "
                    + $"{Words.Percent(passRate)} of the voxels. "
                    + $"Check the machine, the CT calibration and the normalisation."
            );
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
