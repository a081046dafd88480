using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>
/// Makes a treatment of an evaluated plan's beams on another CT. They keep the MU and the normalisation that they had
/// on the planning CT, or a loss of dose would be scaled away.
/// </summary>
internal sealed class OtherCtCheck(PlanResult planned, OtherCt other)
{
    private readonly List<string> warnings = [];
    private readonly List<string> notes = [];

    /// <summary>Refuses what no other CT can be used with.</summary>
    /// <param name="protocol">Of the evaluation on the planning CT.</param>
    /// <param name="isOfPlans">Whether every phase is a plan that is not anchored.</param>
    public static void RequireFit(Protocol protocol, bool isOfPlans)
    {
        if (protocol.Anatomy is not null)
            throw new InputException(
                $"{protocol.Source}: the deformations under anatomy start from the planning CT, so they do not hold "
                    + $"on another. Remove anatomy for this check."
            );
        if (!isOfPlans)
            throw new InputException(
                "Only a plan's beams can be recomputed on another CT. Give the plan with the option 'plan', and leave "
                    + "out the option 'anchor'."
            );
    }

    /// <summary>Refuses a CT that a plan cannot be computed on, and returns the doubts about one that it can.</summary>
    public static string[] Doubts(OtherCt other, bool isOfProtons) =>
        PreparedAnatomy.CheckConeBeam(
            other.Case.Source,
            other.Case.RequireCt(),
            other.Calibration is not null,
            isOfProtons,
            "it a ct-calibration"
        );

    public PreparedCase Prepare(Workers workers)
    {
        RequireFit(
            planned.Protocol,
            planned.Phases.All(phase => phase is { Plan: PbsPlan or PhotonPlan, IsAnchored: false })
        );
        if (planned.Phases.Any(phase => phase.Calibrations.Length > 1))
            throw new InputException(
                "This plan's beams use different boluses, which another CT's structures do not tell apart. Give that "
                    + "CT as a repeat under anatomy, with a deformation."
            );
        warnings.AddRange(Doubts(other, planned.Phases.Any(phase => phase.Plan is PbsPlan)));
        Protocol protocol = planned.Protocol with
        {
            ImportedIsocentreMm = Vec3.From(planned.Phases[0].Plan!.ListBeams()[0].IsocentreMm),
        };
        PreparedCase prepared = PreparedCase.WithCt(
            other.InBeamsOf(planned.Case, workers),
            protocol with
            {
                OwnCtCalibration = other.Calibration ?? protocol.CtCalibration,
            },
            workers
        );

        Box plannedTargets = planned
            .Structures.Where(each => each.PrescriptionGy is not null)
            .Aggregate(Box.Empty, (all, each) => all.Union(each.Region.Bounds));
        Vec3 shiftMm = prepared.Structures.AllTargets.Bounds.Centre - plannedTargets.Centre;
        warnings.AddRange(FieldCheck.CheckPlace("the other CT", shiftMm, isRepeat: true));
        notes.Add(
            Invariant(
                $"The plan was recomputed on the other CT with the MU that it has on the planning CT, and "
                    + $"judged on that CT's own contours. The middle of the targets has moved by ({shiftMm.X:0.#}, "
                    + $"{shiftMm.Y:0.#}, {shiftMm.Z:0.#}) mm."
            )
        );
        if (other.Alignment is null && planned.Case.Ct!.FrameUid != other.Case.Ct!.FrameUid)
            warnings.Add(
                $"The other CT has another frame of reference than the planning CT, and lies in the beams as "
                    + $"its own coordinates say. Give its alignment if the patient was set up otherwise."
            );
        string[] missing =
        [
            .. planned
                .Case.Structures.Where(each => each.IsAccessory || each.Override is not null)
                .Select(each => each.Name)
                .Except(other.Case.Structures.Select(each => each.Name)),
        ];
        if (missing.Length > 0)
            warnings.Add(
                $"The beams meet {StructureNames.Quoted(missing)} on the planning CT, and the other CT has no "
                    + $"such contour. Copy them to it."
            );
        return prepared;
    }

    public Treatment Recompute(PreparedCase prepared, Job job)
    {
        VoxelGrid grid = PlanDoses.GridOf(prepared.Model, prepared.GridMm);
        Treatment Phase(PhaseResult phase, int index)
        {
            CtCalibration calibration = other.Calibration ?? phase.Calibrations[0];
            PatientModel model =
                calibration == prepared.Model.Calibration
                    ? prepared.Model
                    : prepared.ModelOf(prepared.Case, calibration, job.Workers);
            PlanPart[] parts = [new(phase.Plan!, model)];
            IPlanDose dose = PlanDoses.For(
                parts,
                DoseRequest.For(prepared, phase.Machine),
                job.ForPart($"phase{index}")
            );
            Volume ownGy = dose.OnGrid(grid, Scenario.Nominal);
            return new(new SummedDose([dose], phase.Factor), phase.Fractions, new(() => ownGy.Times(phase.Factor)))
            {
                Name = phase.Name,
                HasRange = phase.Plan is PbsPlan,
                Plan = phase.Plan,
                Machine = phase.Machine,
                Parts = parts,
                Factor = phase.Factor,
                UnadjustedGy = ownGy,
                Sources = phase.Sources,
                Notes = notes,
                Warnings = warnings,
            };
        }

        return Treatment.InPhases([.. planned.Phases.Select(Phase)]);
    }

    /// <summary>The work of the doses that <see cref="Recompute"/> gives.</summary>
    public DoseEffort Effort(PreparedCase prepared) =>
        DoseEffort.Sum(
            planned.Phases.Select(phase =>
                PlanDoses.EffortOf(
                    phase.Plan!,
                    DoseRequest.For(prepared, phase.Machine),
                    () =>
                        planned.Evaluation.IsExact ? 1 : ProtonEffort.ScenarioDoses(prepared.Protocol, prepared.Errors)
                )
            )
        );
}
