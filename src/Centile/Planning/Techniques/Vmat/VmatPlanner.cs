using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Optimization;
using Centile.Optimization.Objective;

namespace Centile.Planning;

/// <summary>
/// The way to deliverable arcs or fixed fields: a fluence optimisation, the sequencer, then stages on the machine
/// parameters. After the first of those the jaws close in, and each later one is anchored to the corrected dose of its
/// start.
/// </summary>
internal sealed class VmatPlanner
{
    private const double FluenceShare = 0.15;
    private const double FirstMachineShare = 0.3;
    private const double PenumbraMm = 8;

    /// <summary>How far an open field reaches past the setup margin.</summary>
    private const double OpenFieldRimMm = PenumbraMm / 4;

    /// <summary>In leaf spans.</summary>
    private const double WidthThatHampers = 1.3;

    /// <summary>No beamlet gets more than this many times the MU of an open field.</summary>
    private const double BrightestBeamlet = 2.2;

    private const int MostTargetPoints = 10_000;

    /// <summary>The last stage is short, so that little has changed since its correction when it ends.</summary>
    private const double RoughlyCorrectedShare = 0.35;
    private const double LastShare = 1 - FluenceShare - FirstMachineShare - RoughlyCorrectedShare;

    /// <summary>Of each stage. The last starts from a plan that has settled.</summary>
    private const double UsualIterations = 85;
    private const double UsualLastIterations = 50;

    /// <summary>For a point. An iteration on the fluence costs a share of one on the machine.</summary>
    private const double IterationSeconds = 1.4e-6;
    private const double FluenceWeight = 0.6;

    /// <summary>Of the bias corrections: those whose plan has changed enough to need collapsed cone again.</summary>
    private const double FollowedShare = 0.5;

    private readonly PhotonEngines engines;
    private readonly VmatTargets targets;
    private readonly PatientPosition position;
    private readonly Vec3[] surfaceMm;
    private readonly DeliveryTime time;
    private readonly bool tracksJaws;
    private readonly Arc[] arcs;
    private readonly Sector[] sectors;

    /// <summary>One fraction's MU through each sector's open field, for the prescription.</summary>
    private readonly double openFieldMu;

    /// <summary>The widest lattice that a stage's dose has needed.</summary>
    private double pitchMm = PencilDoseModel.FinePitchMm;

    private (MachineParameters Machine, double[] Variables, PhotonPlanDose Dose)? finished;

    /// <exception cref="InputException">The machine cannot treat the targets this way.</exception>
    public VmatPlanner(IPhotonDelivery settings, PhotonEngines engines, PatientPosition position, VmatTargets targets)
    {
        this.engines = engines;
        this.position = position;
        this.targets = targets;
        tracksJaws = settings.TracksJaws;
        GantryPath[] paths = settings.PathsOn(Linac);
        IReadOnlyList<Vec3> surface = targets.Region.Raster.SurfaceMm;
        int stride = surface.Count / MostTargetPoints + 1;
        surfaceMm = [.. surface.Where((_, i) => i % stride == 0)];
        time = new(settings, paths, Linac, targets.DoseGy / targets.Fractions);
        arcs =
        [
            .. paths.Select(path => new Arc(
                path,
                settings.Origin,
                Linac,
                targets.IsocentreMm,
                position,
                surfaceMm,
                FieldMarginMm
            )),
        ];
        sectors = Sector.Divide(arcs);

        float[] dosesGy = new float[surfaceMm.Length];
        FluenceModel().Prepare(surfaceMm, ScenarioSet.Nominal).Compute(OpenFields(OpenFieldRimMm, mu: 1), dosesGy);
        openFieldMu = targets.DoseGy / dosesGy.Average();
        time.RequireRoomFor(OpenArcsMu);
    }

    public IReadOnlyList<string> Warnings => [.. arcs.Select(WidthWarning).Append(PitchWarning).OfType<string>()];

    /// <summary>Where the finished plan's nominal dose will be asked for, if that is known.</summary>
    public VoxelGrid? DoseGrid { get; init; }

    /// <summary>Null where the plan is made on the planning image alone.</summary>
    public ArcImages? Images { get; init; }

    /// <summary>Of the plan that <see cref="Plan"/> gave.</summary>
    public PhotonPlanDose FinalDose => finished!.Value.Dose;

    /// <summary>What planning again can start from.</summary>
    public PlannedArcs Finished => new(finished!.Value.Machine, finished.Value.Variables, FinalDose.KnownCorrection);

    private Linac Linac => engines.Svd.Linac;

    private bool AreFixed => arcs[0].Path.IsFixed;

    private double FieldMarginMm => targets.SetupMarginMm + PenumbraMm;

    private double OpenArcsMu => openFieldMu * sectors.Length;

    private string? PitchWarning =>
        pitchMm == PencilDoseModel.FinePitchMm
            ? null
            : Invariant(
                $"The targets are so large that the optimiser's dose lattice was widened from "
                    + $"{PencilDoseModel.FinePitchMm} to {pitchMm:0.0} mm to bound its memory. "
                    + $"The evaluation and the exported dose do not use it."
            );

    /// <inheritdoc cref="ITechnique.Outline"/>
    public TechniqueOutline Outline(PhotonDoseMode mode, bool isWarm)
    {
        PhotonEffort effort = new(
            [
                .. arcs.Select(arc =>
                    AreFixed
                        ? (1.0, 0.0, arc.Jaws)
                        : (arc.Segments, arc.Segments * Exposure.WidestStepDegrees, arc.Jaws)
                ),
            ]
        );
        StageOutline[] stages = isWarm
            ? [new(Share: 1, UsualIterations) { IsAnchored = true }]
            :
            [
                new(FluenceShare, UsualIterations, FluenceWeight),
                new(FirstMachineShare, UsualIterations),
                new(RoughlyCorrectedShare, UsualIterations) { Before = effort.RoughCorrection, IsAnchored = true },
                new(LastShare, UsualLastIterations) { Before = effort.Correction, IsAnchored = true },
            ];
        DoseEffort ofSolver = effort.In(PhotonDoseMode.Corrected);
        return new(stages, effort.In(mode, sharesGrid: DoseGrid is not null), IterationSeconds)
        {
            BiasDoses = (points, scenarios) =>
                ofSolver.AtPoints(points, scenarios) + FollowedShare * effort.RoughCorrection,
        };
    }

    public PhotonPlan Plan(IPlanOptimizer optimizer, PlannedArcs? warmStart = null)
    {
        (MachineParameters machine, double[] variables) = warmStart is null
            ? FitJaws(RoughArcs(optimizer))
            : (warmStart.Machine, warmStart.Values);
        IDoseModel model = Model(machine.Directions, machine);
        if (warmStart is null)
        {
            PhotonPlanDose rough = DoseOf(
                machine,
                variables,
                exposures => ConeTable.OfRoughCorrection(engines, exposures)
            );
            IDoseModel anchored = OffsetDoseModel.Anchored(
                model,
                variables,
                Images?.Rough(PlanOf(machine, variables), rough) ?? rough
            );
            variables = optimizer.Optimize(MachineStage(machine, anchored, variables, RoughlyCorrectedShare));
        }

        variables = optimizer.Optimize(LastStage(machine, model, variables, warmStart));

        // The finished plan is judged with a correction of its own.
        PhotonPlan plan = PlanOf(machine, variables);
        finished = (machine, variables, new(plan, engines, PhotonDoseMode.Corrected, DoseGrid));
        return plan;
    }

    /// <summary>
    /// Its start gets the full correction, and each plan that it delivers follows from the one before.
    /// </summary>
    private OptimizationStage LastStage(
        MachineParameters machine,
        IDoseModel model,
        double[] start,
        PlannedArcs? warmStart
    )
    {
        (double[] Variables, PhotonPlanDose Dose) latest = (start, Following(start, warmStart?.Correction));
        IDoseModel anchored = OffsetDoseModel.Anchored(model, start, Deliver(start));
        return MachineStage(machine, anchored, start, warmStart is null ? LastShare : 1) with { Deliver = Deliver };

        IPlanDose Deliver(double[] variables)
        {
            if (!latest.Variables.SequenceEqual(variables))
                latest = ([.. variables], Following(variables, latest.Dose.KnownCorrection));
            return Images?.Following(PlanOf(machine, variables), latest.Dose) ?? latest.Dose;
        }

        PhotonPlanDose Following(double[] variables, ConeTable? known) =>
            DoseOf(machine, variables, exposures => known?.Following(engines, exposures));
    }

    private PhotonPlanDose DoseOf(
        MachineParameters machine,
        double[] variables,
        Func<IReadOnlyList<Exposure>, ConeTable?> makeshift
    ) => new(PlanOf(machine, variables), engines, PhotonDoseMode.Corrected, expectedGrid: null, makeshift);

    private string? WidthWarning(Arc arc, int index)
    {
        double widthMm = arc.Layout.Jaws.X2Mm - arc.Layout.Jaws.X1Mm;
        if (widthMm <= WidthThatHampers * Linac.LeafSpanMm)
            return null;
        return $"{arc.Path.Kind} {index + 1} needs a field {widthMm:0} mm wide, "
            + $"and the leaves reach only {Linac.LeafSpanMm:0} mm past a jaw, "
            + "which limits the modulation. Another collimator angle or one more "
            + $"{arc.Path.Kind.ToLowerInvariant()} may give a better plan.";
    }

    /// <summary>
    /// On the pencil beam alone: these stages change the plan too much for a correction to carry over.
    /// </summary>
    private (MachineParameters Machine, double[] Variables) RoughArcs(IPlanOptimizer optimizer)
    {
        MachineParameters machine = new(arcs, time, targets.Fractions);
        double[] fluenceMu = optimizer.Optimize(FluenceStage());
        double[] variables = new double[machine.Count];
        foreach (ArcVariables part in machine.Parts)
            ArcSequencer.Sequence(part, Array.FindAll(sectors, sector => sector.Arc == part.Arc), fluenceMu, variables);
        IDoseModel model = Model(machine.Directions, machine);
        return (machine, optimizer.Optimize(MachineStage(machine, model, variables, FirstMachineShare)));
    }

    private (MachineParameters Machine, double[] Variables) FitJaws((MachineParameters, double[]) rough)
    {
        (MachineParameters wide, double[] wideVariables) = rough;
        IEnumerable<Arc> narrowed = wide.Parts.Select(part => JawFit.Narrowed(part, wideVariables));
        MachineParameters narrow = new(narrowed, time, targets.Fractions);
        double[] variables = new double[narrow.Count];
        foreach ((ArcVariables from, ArcVariables to) in wide.Parts.Zip(narrow.Parts))
            JawFit.Transfer(from, wideVariables, to, variables);
        return (narrow, variables);
    }

    private OptimizationStage FluenceStage()
    {
        double[] start = OpenFields(OpenFieldRimMm, openFieldMu);
        double[] lower = new double[start.Length];
        double[] upper = OpenFields(PenumbraMm, BrightestBeamlet * openFieldMu);
        return new(FluenceModel(), start, lower, upper, FluenceShare)
        {
            Scale = [.. Enumerable.Repeat(openFieldMu, start.Length)],
            VariableCost = WithFlash(
                new FluenceRoughness(sectors, openFieldMu),
                new SectorFluence(sectors, targets.Fractions),
                arcs
            ),
        };
    }

    private OptimizationStage MachineStage(
        MachineParameters machine,
        IDoseModel model,
        double[] variables,
        double share
    )
    {
        double[] lower = new double[variables.Length];
        double[] upper = new double[variables.Length];
        double[] scale = new double[variables.Length];
        foreach (ArcVariables part in machine.Parts)
            part.Bound(variables, lower, upper, scale);
        return new(model, [.. variables], lower, upper, share)
        {
            Scale = scale,
            VariableCost = WithFlash(
                new ArcComplexity(machine.Parts, OpenArcsMu),
                machine,
                machine.Parts.Select(part => part.Arc)
            ),
        };
    }

    private IVariableCost WithFlash(IVariableCost cost, IFluenceSource source, IEnumerable<Arc> fields) =>
        AreFixed && targets.AreGrown
            ? new SkinFlash(
                source,
                fields,
                engines.Svd.Patient,
                (surfaceMm, targets.SetupMarginMm + PenumbraMm / 2),
                targets.Fractions * openFieldMu,
                cost
            )
            : cost;

    private PhotonPlan PlanOf(MachineParameters machine, double[] variables) =>
        new(
            Linac.Name,
            targets.Fractions,
            position,
            [
                .. machine.Parts.Select(
                    (part, index) => part.ToBeam(variables, $"{part.Arc.Path.Kind} {index + 1}", tracksJaws)
                ),
            ]
        );

    /// <summary>Even fluence over the targets, their setup margin and a little more.</summary>
    private double[] OpenFields(double beyondMarginMm, double mu)
    {
        double[] fluenceMu = new double[sectors[^1].End];
        double marginMm = targets.SetupMarginMm + beyondMarginMm;
        foreach (int beamlet in sectors.SelectMany(sector => sector.Covering(surfaceMm, marginMm)))
            fluenceMu[beamlet] = mu;
        return fluenceMu;
    }

    private IDoseModel FluenceModel() =>
        Model(
            sectors.Select(sector => (sector.Frame, sector.Arc.Layout)),
            new SectorFluence(sectors, targets.Fractions)
        );

    private IDoseModel Model(IEnumerable<(BeamFrame, FluenceLayout)> directions, IFluenceSource source)
    {
        PencilBeams beams = new(engines.Svd, directions, source);
        PencilDoseModel cloud = new(
            beams,
            fineZone: targets.Region.Bounds.Grow(FieldMarginMm),
            onWidened: widenedMm => pitchMm = Math.Max(pitchMm, widenedMm)
        );

        // An arc has too many directions to follow each point near the skin through each shift.
        IDoseModel model = AreFixed ? new SkinDoseModel(beams, cloud) : cloud;
        return Images?.Carried(model) ?? model;
    }
}
