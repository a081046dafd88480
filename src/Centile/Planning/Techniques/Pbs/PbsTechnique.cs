using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Optimization;
using Centile.Courses;

namespace Centile.Planning;

/// <summary>
/// Pencil beam scanning: spot MU are optimised freely, then again with the light spots gone and the rest above the
/// minimum.
/// </summary>
internal sealed class PbsTechnique : ITechnique
{
    private const double TargetPoints = 40_000;
    private const double MostUnreachedShare = 0.02;
    private const double FreeStageShare = 0.6;

    private readonly PlanningContext context;
    private readonly ProtonMachine machine;
    private readonly PbsPlan placed;
    private readonly MonteCarloEngine? monteCarlo;
    private readonly List<string> warnings = [];
    private (PbsPlan Plan, PencilBeamModel? Model)? finished;

    public PbsTechnique(PlanningContext context, PbsSettings settings, ProtonMachine machine)
    {
        (this.context, this.machine) = (context, machine);
        Region targets = context.Structures.AllTargets.Within(context.Patient.Body).Rasterized(context.Workers);
        double spacingMm = Math.Clamp(Math.Cbrt(1000 * targets.VolumeCc / TargetPoints), 1, 3);
        SamplePoints points = SamplePoints.Of(targets, context.Workers, spacingMm, spacingMm);
        SpotPlacement[] placements =
        [
            .. settings.Beams.Select(beam => new SpotPlacement(context, settings, beam, machine, points.PositionsMm)),
        ];
        CheckReach(placements, points, settings.Origin);
        PbsBeam[][] beams = new PbsBeam[placements.Length][];
        context.Workers.For(beams.Length, i => beams[i] = [.. placements[i].Beams()]);
        placed = new(
            machine.Name,
            context.Protocol.Fractions,
            context.Patient.Position,
            [.. beams.SelectMany(parts => parts)]
        );
        if (placed.SpotMu.Length > Limits.Spots)
            throw new InputException(
                $"{StructureResolver.At(settings.Origin)}the beams need {placed.SpotMu.Length} spots, "
                    + $"and the limit is {Limits.Spots}. Use fewer beams, or wider spot-spacing or layer-spacing."
            );
        if (context.Protocol.Engine == ProtonEngine.MonteCarlo)
        {
            monteCarlo = PlanDoses.MonteCarloFor(context.Patient, Request, context.Job);
            CheckEffort(monteCarlo);
        }
    }

    public IReadOnlyList<string> Warnings => warnings;

    private DoseRequest Request =>
        new(machine, null, context.GridMm, Vec3.Zero, 0)
        {
            MonteCarlo = context.Protocol.MonteCarlo,
            Target = context.Structures.AllTargets,
        };

    private PbsPlan Even => placed.WithSpotMu([.. placed.SpotMu.Select(_ => 1.0)]);

    public TreatmentPlan Plan(IPlanOptimizer optimizer)
    {
        SpotLibrary? library = monteCarlo is null ? null : new(monteCarlo, Even, machine);
        PbsPlan kept = LightSpots.Remove(placed.WithSpotMu(FreeMu(optimizer, library)), machine.MinimumSpotMu);
        if (kept.Beams.Count == 0)
            throw new InputException(
                Invariant(
                    $"{context.Protocol.Source}: the best plan has no spot of {machine.MinimumSpotMu} MU. "
                        + $"Check the prescription, and that a goal or function asks for dose."
                )
            );
        IDoseModel model = library is null
            ? new PencilBeamModel(kept, machine, context.Patient, context.Workers)
            : new MonteCarloModel(library, kept);
        double[] mu = optimizer.Optimize(Stage(kept, model, kept.SpotMu, machine.MinimumSpotMu, 1 - FreeStageShare));
        PbsPlan plan = kept.WithSpotMu(mu);
        finished = (plan, model as PencilBeamModel);
        return plan;
    }

    public IPlanDose DoseOf(TreatmentPlan plan) =>
        DoseOf((PbsPlan)plan, ReferenceEquals(plan, finished?.Plan) ? finished?.Model : null);

    public MonteCarloCheck? Check(TreatmentPlan plan, Volume nominalGy)
    {
        if (monteCarlo is not null)
            return null;
        IPlanDose sampled = MonteCarloCheck.DoseOf(context.Patient, (PbsPlan)plan, Request, context.Job);
        return MonteCarloCheck.Of(
            nominalGy,
            sampled,
            context.Patient.Body,
            context.Structures.AllTargets,
            context.Workers
        );
    }

    private IPlanDose DoseOf(PbsPlan plan, PencilBeamModel? prepared)
    {
        PencilBeamDose pencilBeam = new(plan, machine, context.Patient, context.Workers, prepared);
        return monteCarlo is null
            ? pencilBeam
            : new MonteCarloDose(monteCarlo, SpotSource.Of(plan, machine), pencilBeam);
    }

    /// <summary>
    /// The spots, and the evaluation's grid about twice: calibration transports it and then its changes.
    /// </summary>
    private void CheckEffort(MonteCarloEngine engine)
    {
        MemoryBudget.CheckMonteCarloSpots(
            SpotLibrary.Bytes(placed, machine, engine.Setup.Matter.Grid),
            context.Protocol.Source
        );
        engine.CheckEffort(
            SpotSource.Of(Even, machine),
            SpotLibrary.Doses + 2 * ScenarioRun.Efforts(PlanEvaluation.ScenariosOf(context.Protocol)).Sum()
        );
    }

    /// <summary>
    /// A method of its own, so that the tables of all the spots are gone before those of the kept ones are made.
    /// </summary>
    private double[] FreeMu(IPlanOptimizer optimizer, SpotLibrary? library)
    {
        PencilBeamModel free = new(placed, machine, context.Patient, context.Workers);

        // Monte Carlo is calibrated only once the plan has settled, since from then on each calibration costs just the
        // change.
        OptimizationStage first = Stage(
            placed,
            library is null ? free : new MonteCarloModel(library, placed),
            EvenMu(free),
            0,
            FreeStageShare
        );
        return optimizer.Optimize(library is null ? first : first with { Deliver = null });
    }

    private void CheckReach(SpotPlacement[] placements, SamplePoints points, string origin)
    {
        double Share(Func<int, bool> isMissed) =>
            Enumerable.Range(0, points.InnerCount).Where(isMissed).Sum(point => points.VolumesCc[point])
            / points.VolumeCc;
        bool isUncovered =
            Share(point => placements.All(placement => placement.Obstacle(point) is not null)) > MostUnreachedShare;
        foreach (SpotPlacement placement in placements)
        {
            double share = Share(point => placement.Obstacle(point) is not null);
            if (share > MostUnreachedShare)
            {
                string obstacle = Enumerable
                    .Range(0, points.InnerCount)
                    .Select(placement.Obstacle)
                    .OfType<string>()
                    .CountBy(text => text)
                    .MaxBy(count => count.Value)
                    .Key;
                string problem = Invariant(
                    $"{100 * share:0} % of the target is out of range of the beam {placement.Name}: it lies {obstacle}."
                );
                if (isUncovered || share > 0.5)
                    throw new InputException(StructureResolver.At(origin) + problem);
                warnings.Add(problem);
            }

            if (placement.EntersThroughScanEnd)
                warnings.Add(
                    $"The beam {placement.Name} enters through the end of the CT. "
                        + $"Tissue that was not scanned is missing from its range."
                );
        }
    }

    private OptimizationStage Stage(PbsPlan spots, IDoseModel model, double[] mu, double leastMu, double share) =>
        new(model, mu, [.. mu.Select(_ => leastMu)], [.. mu.Select(_ => double.PositiveInfinity)], share)
        {
            Deliver = variables => DoseOf(spots.WithSpotMu(variables), model as PencilBeamModel),
        };

    /// <summary>The same MU for every spot, such that the targets get the prescription on average.</summary>
    private double[] EvenMu(PencilBeamModel model)
    {
        Region targets = context.Structures.AllTargets;
        Vec3[] points = SamplePoints.Of(targets, context.Workers, Math.Cbrt(targets.VolumeCc), null).PositionsMm;
        double[] ones = [.. placed.SpotMu.Select(_ => 1.0)];
        float[] dosesGy = new float[points.Length];
        model.Prepare(points, ScenarioSet.Nominal).Compute(ones, dosesGy);
        return [.. Enumerable.Repeat(context.Protocol.HighestDoseGy / dosesGy.Average(), ones.Length)];
    }
}
