using System.Diagnostics;
using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Goals;
using Centile.Numerics;
using Centile.Optimization;
using Centile.Planning.Pbs;
using Centile.Planning.Vmat;

namespace Centile.Planning;

/// <summary>From a case and a protocol to a deliverable plan, with the probability that each goal holds.</summary>
public static class Planner
{
    private const double MostTargetOutsideBody = 0.1,
        HotShare = 1.15;

    /// <summary>Plans and evaluates on all cores. The same inputs give the same result on any number of them.</summary>
    /// <exception cref="InputException">The case and the protocol cannot be planned; the message says why.</exception>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static PlanResult Plan(
        PatientCase patient,
        Protocol protocol,
        IProgress<PlanningProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        ArgumentNullException.ThrowIfNull(patient);
        ArgumentNullException.ThrowIfNull(protocol);
        return Plan(patient, protocol, new Workers(Environment.ProcessorCount, cancellation), progress);
    }

    internal static PlanResult Plan(
        PatientCase patient,
        Protocol protocol,
        Workers workers,
        IProgress<PlanningProgress>? progress
    )
    {
        List<(string Stage, double Seconds)> timings = [];
        Stopwatch clock = Stopwatch.StartNew();
        void Lap(string stage) =>
            timings.Add((stage, clock.Elapsed.TotalSeconds - timings.Sum(earlier => earlier.Seconds)));

        progress?.Report(new("Preparing", 0));
        PlanningContext context = Prepare(patient, protocol, workers) with { Progress = progress };
        VoxelGrid doseGrid = PlanDoses.GridOf(context.Patient, context.GridMm);
        PlanEvaluation evaluation = new(context.Structures, context.Protocol, context.GridMm, workers);
        ITechnique technique = TechniqueFor(context);
        progress?.Report(new("Preparing", 0.6));
        PlanProblem problem = new(context, evaluation, progress);
        evaluation.CheckMemory();
        progress?.Report(new("Preparing", 1));
        Lap("preparation");

        TreatmentPlan plan = technique.Plan(problem.Optimizer);
        Lap("optimization");
        IPlanDose dose = technique.DoseOf(plan);
        EvaluationResult result = evaluation.Run(dose, isExact: false, progress);
        Lap("evaluation");
        Volume nominalGy = dose.OnGrid(doseGrid, Vec3.Zero, 0);
        Lap("dose");
        MonteCarloCheck? check = (technique as PbsTechnique)?.Check((PbsPlan)plan, nominalGy);
        if (check is not null)
            Lap("monte-carlo");

        return new(context.Protocol, plan, nominalGy, problem.Optimizer.Report, result)
        {
            Warnings =
            [
                .. PlanEvaluation.Misses(context.Structures.Goals, result, problem.CauseOfMiss),
                .. patient.Warnings,
                .. context.Patient.Warnings,
                .. context.Structures.Warnings,
                .. technique.Warnings,
                .. evaluation.Warnings.Union(problem.Warnings),
                .. result.Warnings,
                .. check?.Warnings ?? [],
                .. HotSpot(nominalGy, context),
            ],
            Functions = [.. problem.Functions.Select(function => function.Definition)],
            LimitingGoal = (problem.Optimizer as GoalOptimizer)?.LimitingGoal?.Label,
            Structures =
            [
                .. context.Structures.Judged.Union(context.Structures.Functions.Select(function => function.Structure)),
            ],
            Ptvs = [.. problem.Ptvs],
            MonteCarloCheck = check,
            Engine = dose.Engine,
            Timings = timings,
        };
    }

    internal static PlanningContext Prepare(PatientCase patient, Protocol protocol, Workers workers)
    {
        DeliverySettings delivery = protocol.Delivery
            ?? throw new InputException(
                $"{protocol.Source}: planning needs delivery, with the technique and its beams or arcs. "
                    + $"Add it, or use evaluate for a plan that exists."
            );
        patient.RequireCt();
        StructureSet structures = StructureSet.Resolve(patient, protocol, workers);
        PatientModel model = new(patient, protocol.CtCalibration, workers);
        foreach (NamedRegion target in structures.Targets)
            RequireInsideBody(target, model, patient.Source);
        return new(protocol with { GridMm = protocol.GridMm ?? delivery.DefaultGridMm }, structures, model, workers);
    }

    internal static ITechnique TechniqueFor(PlanningContext context) =>
        context.Protocol.Delivery switch
        {
            PbsSettings pbs => new PbsTechnique(context, pbs, pbs.ProtonMachine),
            VmatSettings vmat => new VmatTechnique(context, vmat),
            _ => throw new NotSupportedException(context.Protocol.Delivery?.GetType().Name),
        };

    /// <summary>No goal may be watching where the plan is hottest.</summary>
    private static IEnumerable<string> HotSpot(Volume nominalGy, PlanningContext context)
    {
        int voxel = TensorPrimitives.IndexOfMax<float>(nominalGy.Values);
        double share = nominalGy.Values[voxel] / context.Protocol.HighestDoseGy;
        string place = context.Structures.AllTargets.Contains(nominalGy.Grid.Centre(voxel)) ? "inside" : "outside";
        if (share > HotShare)
            yield return Invariant(
                $"Without errors the plan reaches {nominalGy.Values[voxel]:0.0} Gy, "
                    + $"{100 * share:0} % of the prescription, {place} the target. "
                    + $"A Dmax goal on the body would limit that."
            );
    }

    private static void RequireInsideBody(NamedRegion target, PatientModel model, string source)
    {
        SamplePoints points = SamplePoints.Of(target.Region, Math.Cbrt(target.Region.VolumeCc), null);
        double outside =
            points
                .VolumesCc.Where(
                    (_, i) =>
                        !model.Body.Contains(points.PositionsMm[i])
                        || model.CtBounds.DistanceMm(points.PositionsMm[i]) > 0
                )
                .Sum() / points.VolumeCc;
        if (outside > MostTargetOutsideBody)
        {
            throw new InputException(
                Invariant(
                    $"{source}: {100 * outside:0} % of the target '{target.Name}' lies outside the body or the "
                        + $"CT. Check that the structures belong to this CT, or crop the target with within: "
                        + $"under structures."
                )
            );
        }
    }
}
