using Centile.Anatomy;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.Photons;
using Centile.Geometry;
using Centile.Optimization;
using Centile.Uncertainty;

namespace Centile.Planning.Vmat;

/// <summary>What the arcs must treat.</summary>
/// <param name="Region">All targets.</param>
/// <param name="IsocentreMm">In patient axes.</param>
/// <param name="DoseGy">The highest prescription.</param>
/// <param name="Fractions">Of the course.</param>
/// <param name="SetupMarginMm">How far outside the region the optimiser may want the full dose.</param>
internal sealed record VmatTargets(Region Region, Vec3 IsocentreMm, double DoseGy, int Fractions, double SetupMarginMm);

/// <summary>
/// The way to deliverable arcs: a fluence optimisation, the sequencer, then stages on the machine parameters, each
/// anchored to the collapsed cone dose of the plan that it starts from.
/// </summary>
internal sealed class VmatPlanner
{
    private const double FluenceShare = 0.15;
    private const double FirstMachineShare = 0.3;
    private const double PenumbraMm = 8;

    /// <summary>In leaf spans.</summary>
    private const double WidthThatHampers = 1.3;

    /// <summary>No beamlet gets more than this many times the MU of the open arc.</summary>
    private const double BrightestBeamlet = 2.2;

    private const int MostTargetPoints = 3000;

    /// <summary>They shorten, so that little has changed since the last correction when the plan is finished.</summary>
    private static readonly double[] CorrectedShares = [0.35, 0.2];

    private readonly PhotonEngines engines;
    private readonly VmatTargets targets;
    private readonly PatientPosition position;
    private readonly Vec3[] surfaceMm;
    private readonly Dictionary<Arc, PencilConvolver> convolvers;
    private readonly ArcVariables[] arcs;
    private readonly ArcComplexity complexity;
    private readonly PencilDoseModel machineModel;
    private readonly Sector[] sectors;
    private readonly OptimizationStage fluenceStage;
    private (double[] State, PhotonPlanDose Dose)? latest;

    /// <exception cref="InputException">The machine cannot treat the targets this way.</exception>
    public VmatPlanner(VmatSettings settings, PhotonEngines engines, PatientPosition position, VmatTargets targets)
    {
        (this.engines, this.position, this.targets) = (engines, position, targets);
        settings.RequireBeamOf(Linac);
        IReadOnlyList<Vec3> surface = targets.Region.Raster.SurfaceMm;
        surfaceMm = [.. surface.Where((_, i) => i % (surface.Count / MostTargetPoints + 1) == 0)];
        DeliveryTime time = new(settings, Linac, targets.DoseGy / targets.Fractions);

        List<ArcVariables> parts = [];
        foreach (ArcSettings arcSettings in settings.Arcs)
        {
            Arc arc = new(arcSettings, settings, Linac, targets.IsocentreMm, position, surfaceMm, targets.SetupMarginMm + PenumbraMm);
            parts.Add(new(arc, new(arc, time.SecondsFor(arcSettings)), parts.Count == 0 ? 0 : parts[^1].End, targets.Fractions));
        }

        arcs = [.. parts];
        convolvers = arcs.ToDictionary(part => part.Arc, part => engines.Svd.Convolver(part.Arc.Layout));
        sectors = Sector.Divide(arcs.Select(part => part.Arc));
        (fluenceStage, double openMu) = FluenceStage();
        time.RequireRoomFor(openMu);
        complexity = new(arcs, openMu);
        MachineParameters parameters = new(arcs);
        machineModel = Model(parameters.Segments.Select(at => (at.Arc.Arc.FrameAt(at.Segment + 0.5), convolvers[at.Arc.Arc])), parameters);
    }

    public IReadOnlyList<string> Warnings =>
    [
        .. from part in arcs.Index()
           let widthMm = part.Item.Arc.Layout.Jaws.X2Mm - part.Item.Arc.Layout.Jaws.X1Mm
           where widthMm > WidthThatHampers * Linac.LeafSpanMm
           select $"Arc {part.Index + 1} is {widthMm:0} mm wide, and the leaves reach only {Linac.LeafSpanMm:0} mm past a jaw, which limits the modulation. "
               + "Another collimator angle or a second arc may give a better plan.",
    ];

    private Linac Linac => engines.Svd.Linac;

    public PhotonPlan Plan(IPlanOptimizer optimizer)
    {
        double[] fluenceMu = optimizer.Optimize(fluenceStage), variables = new double[arcs[^1].End];
        foreach (ArcVariables part in arcs)
            ArcSequencer.Sequence(part, Array.FindAll(sectors, sector => sector.Arc == part.Arc), fluenceMu, variables);

        // The sequenced arcs are still far from the final ones, so their own correction would be no better than none.
        variables = optimizer.Optimize(MachineStage(machineModel, variables, FirstMachineShare));
        foreach (double share in CorrectedShares)
        {
            IDoseModel corrected = machineModel.AnchoredTo(variables, CorrectedDoseOf(PlanOf(variables)));
            variables = optimizer.Optimize(MachineStage(corrected, variables, share) with { Deliver = at => CorrectedDoseOf(PlanOf(at)) });
        }

        return PlanOf(variables);
    }

    /// <summary>A stage's anchor, its calibration and the evaluation often ask for the same plan, which is computed once.</summary>
    public PhotonPlanDose CorrectedDoseOf(PhotonPlan plan)
    {
        double[] state = [.. plan.Beams.SelectMany(beam => beam.ControlPoints).SelectMany(point => point.LeavesMm.Append(point.CumulativeMu))];
        if (latest is not { } known || !known.State.SequenceEqual(state))
            latest = known = (state, new(plan, engines, PhotonDoseMode.Corrected));
        return known.Dose;
    }

    private OptimizationStage MachineStage(IDoseModel model, double[] variables, double share)
    {
        double[] lower = new double[variables.Length], upper = new double[variables.Length], scale = new double[variables.Length];
        foreach (ArcVariables part in arcs)
            part.Bound(variables, lower, upper, scale);
        return new(model, [.. variables], lower, upper, share) { Scale = scale, Penalty = complexity.Cost };
    }

    private PhotonPlan PlanOf(double[] variables) =>
        new(Linac.Name, targets.Fractions, position, [.. arcs.Select((part, index) => part.ToBeam(variables, $"Arc {index + 1}"))]);

    /// <summary>Starts from open fields round the targets that give them the prescription, and returns their MU too.</summary>
    private (OptimizationStage Stage, double OpenMu) FluenceStage()
    {
        SectorFluence fluence = new(sectors, targets.Fractions);
        PencilDoseModel model = Model(sectors.Select(sector => (sector.Frame, convolvers[sector.Arc])), fluence);
        double[] start = new double[sectors[^1].End], upper = new double[start.Length];
        foreach (Sector sector in sectors)
        {
            foreach (int beamlet in sector.Covering(surfaceMm, targets.SetupMarginMm + PenumbraMm / 4))
                start[beamlet] = 1;
            foreach (int beamlet in sector.Covering(surfaceMm, targets.SetupMarginMm + PenumbraMm))
                upper[beamlet] = BrightestBeamlet;
        }

        float[] dosesGy = new float[surfaceMm.Length];
        model.Prepare(surfaceMm, ScenarioGrid.Nominal).Compute(start, dosesGy);
        double openMu = targets.DoseGy / dosesGy.Average();
        OptimizationStage stage = new(model, Array.ConvertAll(start, share => share * openMu), new double[start.Length], Array.ConvertAll(upper, share => share * openMu), FluenceShare)
        {
            Scale = [.. Enumerable.Repeat(openMu, start.Length)],
            Penalty = (mu, gradient) => fluence.Roughness(mu, gradient, openMu),
        };
        return (stage, openMu * sectors.Length);
    }

    private PencilDoseModel Model(IEnumerable<(BeamFrame, PencilConvolver)> directions, IFluenceSource source) =>
        new(new(engines.Svd, directions, source), targets.Region.Bounds.Grow(targets.SetupMarginMm + PenumbraMm));
}
