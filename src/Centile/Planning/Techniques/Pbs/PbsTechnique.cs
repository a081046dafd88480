using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>
/// Pencil beam scanning: spot MU are optimised freely, then again with the light spots gone and the rest above the
/// minimum. The corrected engine measures its correction in between, once the plan has its shape.
/// </summary>
internal sealed class PbsTechnique : ITechnique
{
    private const double TargetPoints = 40_000;
    private const double MostUnreachedShare = 0.02;

    /// <summary>Of the iterations. The corrected engine's second free stage takes its share from the first.</summary>
    private const double FreeShare = 0.6;
    private const double CorrectedFreeShare = 0.2;

    /// <summary>About what a spot adds to the tables and depth maps of its beam.</summary>
    private const double DosesPerSpot = 5000;

    /// <summary>Of a stage that starts from even spots, and of one that goes on from another.</summary>
    private const double UsualColdIterations = 150;
    private const double UsualIterations = 70;

    /// <summary>For a point: its courses, and its dose from each beam.</summary>
    private const double IterationSeconds = 4e-7;
    private const double IterationSecondsPerBeam = 1.6e-7;

    /// <summary>More than photons take, since sharper doses need more tries to settle.</summary>
    private const double UsualCorrections = 6;

    /// <summary>Of a plan's protons: those that change from one bias correction to the next.</summary>
    private const double UsualChangedShare = 0.1;

    private readonly PlanningContext context;
    private readonly ProtonMachine machine;
    private readonly PbsPlan placed;
    private readonly SpotEngines engine;
    private readonly List<string> warnings = [];

    public PbsTechnique(PlanningContext context, PbsSettings settings, ProtonMachine machine)
    {
        (this.context, this.machine) = (context, machine);

        // The margin method stands in for the errors with its grown targets, which then need Bragg peaks throughout.
        bool isGrown = context.Protocol.Optimization.Method == PlanningMethod.Margin;
        Region all = context.Structures.AllTargets;
        Region targets = (isGrown ? all.WithMargin(context.MarginMm, context.Workers) : all)
            .Within(context.Patient.Body)
            .Rasterized(context.Workers);
        Uncertainty errors = isGrown ? Uncertainty.None : context.Errors.AsShiftsOf(all);
        double spacingMm = Math.Clamp(Math.Cbrt(1000 * targets.VolumeCc / TargetPoints), 1, 3);
        SamplePoints points = SamplePoints.Of(targets, context.Workers, spacingMm, spacingMm);
        SpotPlacement[] placements =
        [
            .. settings.Beams.Select(beam => new SpotPlacement(
                context,
                settings,
                beam,
                machine,
                points.PositionsMm,
                errors
            )),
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
        engine = new(context, machine, placed);
    }

    public IReadOnlyList<string> Warnings => warnings;

    public TechniqueOutline Outline(bool isWarm)
    {
        StageOutline free = new(FreeShare, isWarm ? UsualIterations : UsualColdIterations);
        StageOutline[] first = (isWarm, engine.IsCorrected, context.Protocol.Engine) switch
        {
            (false, true, _) =>
            [
                free with
                {
                    Share = FreeShare - CorrectedFreeShare,
                },
                new(CorrectedFreeShare, UsualIterations)
                {
                    Before = WorkKind.Transport.Of(CorrectionRun.DosesOfOptimizersWork),
                },
            ],
            (_, false, ProtonEngine.MonteCarlo) => [free with { Before = WorkKind.Transport.Of(SpotLibrary.Doses) }],
            _ => [free],
        };
        DoseEffort dose = ProtonEffort.Of(context, placed.Beams.Count);
        TechniqueOutline outline = new(
            [.. first, new(1 - FreeShare, UsualIterations)],
            dose,
            IterationSeconds + IterationSecondsPerBeam * placed.Beams.Count
        )
        {
            UsualCorrections = UsualCorrections,
        };
        if (context.Protocol.Engine != ProtonEngine.MonteCarlo)
            return outline with { FirstBias = dose.OnceOnFurtherImage };

        // The first bias correction transports the scenarios, and all after it only what has changed.
        Workload Changes(double points, double scenarios) => UsualChangedShare * dose.AtPoints(points, scenarios);
        return outline with
        {
            FirstBias = dose.AtPoints(0, 0),
            BiasDoses = Changes,
            Dose = context.Images is null ? dose with { AtPoints = Changes } : dose,
        };
    }

    public FinishedPlan Plan(IPlanOptimizer optimizer, PlanVariables? warmStart)
    {
        FreeSpots free = OptimizeFreely(optimizer, (FreeSpots?)warmStart);
        PbsPlan kept = LightSpots.Remove(placed.WithSpotMu(free.Mu), machine.MinimumSpotMu);
        if (kept.Beams.Count == 0)
            throw new InputException(
                Invariant(
                    $"{context.Protocol.Source}: the best plan has no spot of {machine.MinimumSpotMu} MU. "
                        + $"Check the prescription, and that a goal or function asks for dose."
                )
            );

        LargeTables.Collect(DosesPerSpot * free.Mu.Length, returnsPages: true);
        Func<int, PencilBeamModel> pencilBeams = engine.PencilBeams(kept);
        OptimizationStage last = Stage(
            engine.ModelOf(kept, pencilBeams),
            kept.SpotMu,
            machine.MinimumSpotMu,
            1 - FreeShare
        );
        PbsPlan plan = kept.WithSpotMu(
            optimizer.Optimize(last with { Deliver = mu => engine.DoseForBias(kept.WithSpotMu(mu), pencilBeams) })
        );
        return new(plan, engine.Finish(plan, pencilBeams), () => free);
    }

    private static OptimizationStage Stage(IDoseModel model, double[] mu, double leastMu, double share) =>
        new(model, mu, [.. mu.Select(_ => leastMu)], [.. mu.Select(_ => double.PositiveInfinity)], share);

    /// <summary>
    /// A method of its own, so that the tables of all the spots are gone before those of the kept ones are made.
    /// </summary>
    private FreeSpots OptimizeFreely(IPlanOptimizer optimizer, FreeSpots? warmStart)
    {
        Func<int, PencilBeamModel> pencilBeams = engine.PencilBeams(placed);
        double[] Optimize(double[] start, double share) =>
            optimizer.Optimize(Stage(engine.ModelOf(placed, pencilBeams), start, leastMu: 0, share));

        if (warmStart is not null)
            engine.Corrections = warmStart.Corrections;
        double[] mu = warmStart?.Mu ?? EvenMu(engine.Uncorrected(pencilBeams));
        if (warmStart is not null || !engine.IsCorrected)
            return new(Optimize(mu, FreeShare), engine.Corrections);

        mu = Optimize(mu, FreeShare - CorrectedFreeShare);
        engine.MeasureCorrections(placed.WithSpotMu(mu), pencilBeams);
        return new(Optimize(mu, CorrectedFreeShare), engine.Corrections);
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

    /// <summary>The same MU for every spot, such that the targets get the prescription on average.</summary>
    private double[] EvenMu(IDoseModel model)
    {
        Region targets = context.Structures.AllTargets;
        Vec3[] points = SamplePoints.Of(targets, context.Workers, Math.Cbrt(targets.VolumeCc), null).PositionsMm;
        double[] ones = [.. placed.SpotMu.Select(_ => 1.0)];
        float[] dosesGy = new float[points.Length];
        model.Prepare(points, ScenarioSet.Nominal).Compute(ones, dosesGy);
        return [.. Enumerable.Repeat(context.Protocol.HighestDoseGy / dosesGy.Average(), ones.Length)];
    }

    /// <summary>
    /// The MU of all placed spots before the light ones went, so that a warm start can bring those back.
    /// </summary>
    private sealed record FreeSpots(double[] Mu, IReadOnlyDictionary<int, DoseCorrection?> Corrections) : PlanVariables;
}
