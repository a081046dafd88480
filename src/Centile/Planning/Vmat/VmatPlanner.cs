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
/// The way to deliverable arcs: a fluence optimisation, the sequencer, then stages on the machine parameters. After
/// the first of those the jaws close in, and each later one is anchored to the collapsed cone dose of its start.
/// </summary>
internal sealed class VmatPlanner
{
    private const double FluenceShare = 0.15,
        FirstMachineShare = 0.3;
    private const double PenumbraMm = 8;

    /// <summary>In leaf spans.</summary>
    private const double WidthThatHampers = 1.3;

    /// <summary>No beamlet gets more than this many times the MU of an open field.</summary>
    private const double BrightestBeamlet = 2.2;

    private const int MostTargetPoints = 10_000;

    /// <summary>They shorten, so that little has changed since the last correction when the plan is finished.</summary>
    private static readonly double[] CorrectedShares = [0.35, 0.2];

    private readonly PhotonEngines engines;
    private readonly VmatTargets targets;
    private readonly PatientPosition position;
    private readonly Vec3[] surfaceMm;
    private readonly DeliveryTime time;
    private readonly Arc[] arcs;
    private readonly Sector[] sectors;

    /// <summary>One fraction's MU through each sector's open field, for the prescription.</summary>
    private readonly double openFieldMu;

    private (double[] State, PhotonPlanDose Dose)? latest;

    /// <exception cref="InputException">The machine cannot treat the targets this way.</exception>
    public VmatPlanner(VmatSettings settings, PhotonEngines engines, PatientPosition position, VmatTargets targets)
    {
        (this.engines, this.position, this.targets) = (engines, position, targets);
        settings.RequireBeamOf(Linac);
        IReadOnlyList<Vec3> surface = targets.Region.Raster.SurfaceMm;
        surfaceMm = [.. surface.Where((_, i) => i % (surface.Count / MostTargetPoints + 1) == 0)];
        time = new(settings, Linac, targets.DoseGy / targets.Fractions);
        arcs =
        [
            .. settings.Arcs.Select(arc => new Arc(
                arc,
                settings,
                Linac,
                targets.IsocentreMm,
                position,
                surfaceMm,
                targets.SetupMarginMm + PenumbraMm
            )),
        ];
        sectors = Sector.Divide(arcs);

        float[] dosesGy = new float[surfaceMm.Length];
        FluenceModel().Prepare(surfaceMm, ScenarioGrid.Nominal).Compute(OpenFields(PenumbraMm / 4, 1), dosesGy);
        openFieldMu = targets.DoseGy / dosesGy.Average();
        time.RequireRoomFor(openFieldMu * sectors.Length);
    }

    public IReadOnlyList<string> Warnings =>
        [
            .. from arc in arcs.Index()
            let widthMm = arc.Item.Layout.Jaws.X2Mm - arc.Item.Layout.Jaws.X1Mm
            where widthMm > WidthThatHampers * Linac.LeafSpanMm
            select $"Arc {arc.Index + 1} needs a field {widthMm:0} mm wide, "
                + $"and the leaves reach only {Linac.LeafSpanMm:0} mm past a jaw, "
                + "which limits the modulation. Another collimator angle or a second arc may give a better plan.",
        ];

    private Linac Linac => engines.Svd.Linac;

    public PhotonPlan Plan(IPlanOptimizer optimizer)
    {
        (MachineParameters machine, double[] variables) = FitJaws(RoughArcs(optimizer));
        PencilDoseModel model = Model(machine.Directions, machine);
        foreach (double share in CorrectedShares)
        {
            IDoseModel corrected = model.AnchoredTo(variables, DoseAt(variables));
            variables = optimizer.Optimize(
                MachineStage(machine, corrected, variables, share) with
                {
                    Deliver = DoseAt,
                }
            );
        }

        return PlanOf(machine, variables);

        IPlanDose DoseAt(double[] at) => CorrectedDoseOf(PlanOf(machine, at));
    }

    /// <summary>
    /// A stage's anchor, its calibration and the evaluation often ask for the same plan, which is computed once.
    /// </summary>
    public PhotonPlanDose CorrectedDoseOf(PhotonPlan plan)
    {
        double[] state =
        [
            .. plan
                .Beams.SelectMany(beam => beam.ControlPoints)
                .SelectMany(point => point.LeavesMm.Append(point.CumulativeMu)),
        ];
        if (latest is not { } known || !known.State.SequenceEqual(state))
            latest = known = (state, new(plan, engines, PhotonDoseMode.Corrected));
        return known.Dose;
    }

    /// <summary>
    /// On the pencil beam alone: these stages change the plan too much for a correction to carry over.
    /// </summary>
    private (MachineParameters Machine, double[] Variables) RoughArcs(IPlanOptimizer optimizer)
    {
        MachineParameters machine = new(arcs, time, targets.Fractions);
        double[] fluenceMu = optimizer.Optimize(FluenceStage()),
            variables = new double[machine.Count];
        foreach (ArcVariables part in machine.Parts)
            ArcSequencer.Sequence(part, Array.FindAll(sectors, sector => sector.Arc == part.Arc), fluenceMu, variables);
        return (
            machine,
            optimizer.Optimize(MachineStage(machine, Model(machine.Directions, machine), variables, FirstMachineShare))
        );
    }

    private (MachineParameters Machine, double[] Variables) FitJaws(
        (MachineParameters Machine, double[] Variables) wide
    )
    {
        MachineParameters narrow = new(
            wide.Machine.Parts.Select(part => JawFit.Narrowed(part, wide.Variables)),
            time,
            targets.Fractions
        );
        double[] variables = new double[narrow.Count];
        foreach ((ArcVariables from, ArcVariables to) in wide.Machine.Parts.Zip(narrow.Parts))
            JawFit.Transfer(from, wide.Variables, to, variables);
        return (narrow, variables);
    }

    private OptimizationStage FluenceStage()
    {
        double[] start = OpenFields(PenumbraMm / 4, openFieldMu);
        SectorFluence fluence = new(sectors, targets.Fractions);
        return new(
            FluenceModel(),
            start,
            new double[start.Length],
            OpenFields(PenumbraMm, BrightestBeamlet * openFieldMu),
            FluenceShare
        )
        {
            Scale = [.. Enumerable.Repeat(openFieldMu, start.Length)],
            Penalty = (mu, gradient) => fluence.Roughness(mu, gradient, openFieldMu),
        };
    }

    private OptimizationStage MachineStage(
        MachineParameters machine,
        IDoseModel model,
        double[] variables,
        double share
    )
    {
        double[] lower = new double[variables.Length],
            upper = new double[variables.Length],
            scale = new double[variables.Length];
        foreach (ArcVariables part in machine.Parts)
            part.Bound(variables, lower, upper, scale);
        return new(model, [.. variables], lower, upper, share)
        {
            Scale = scale,
            Penalty = new ArcComplexity(machine.Parts, openFieldMu * sectors.Length).Cost,
        };
    }

    private PhotonPlan PlanOf(MachineParameters machine, double[] variables) =>
        new(
            Linac.Name,
            targets.Fractions,
            position,
            [.. machine.Parts.Select((part, index) => part.ToBeam(variables, $"Arc {index + 1}"))]
        );

    /// <summary>Even fluence over the targets, their setup margin and a little more.</summary>
    private double[] OpenFields(double beyondMarginMm, double mu)
    {
        double[] fluenceMu = new double[sectors[^1].End];
        foreach (
            int beamlet in sectors.SelectMany(sector =>
                sector.Covering(surfaceMm, targets.SetupMarginMm + beyondMarginMm)
            )
        )
            fluenceMu[beamlet] = mu;
        return fluenceMu;
    }

    private PencilDoseModel FluenceModel() =>
        Model(
            sectors.Select(sector => (sector.Frame, sector.Arc.Layout)),
            new SectorFluence(sectors, targets.Fractions)
        );

    private PencilDoseModel Model(IEnumerable<(BeamFrame, FluenceLayout)> directions, IFluenceSource source) =>
        new(new(engines.Svd, directions, source), targets.Region.Bounds.Grow(targets.SetupMarginMm + PenumbraMm));
}
