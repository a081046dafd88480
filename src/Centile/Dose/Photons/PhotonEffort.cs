using Centile.Delivery;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>The work of the photon engines, from the directions of some beams and the size of their fields.</summary>
/// <param name="beams">A fixed field has one direction, and turns by nothing.</param>
internal sealed class PhotonEffort(IReadOnlyList<(double Directions, double TurnDegrees, Jaws Jaws)> beams)
{
    /// <summary>
    /// For a direction: the coarse lattice, the fine one's area with its rim round the jaws, and a point.
    /// </summary>
    private const double ConeSeconds = 0.02;
    private const double ConeSecondsPerMm2 = 2.4e-6;
    private const double ConeSecondsPerPoint = 1.5e-8;
    private const double RimMm = 24;

    /// <summary>
    /// For a direction, a point and a shift. Finding a point's depth costs as much as some shifts do.
    /// </summary>
    private const double PencilSeconds = 3.1e-9;
    private const double ShiftsPerDepth = 10;

    /// <summary>The usual number of nodes of a <see cref="ConeTable"/>, and of voxels in a body.</summary>
    private const double TableNodes = 5e5;
    private const double BodyVoxels = 9e5;

    private const double SectorDegrees = 30;

    /// <summary>Three scenarios and the dose without errors.</summary>
    private const int CheckedDoses = 4;

    /// <summary>Collapsed cone less the pencil beam, from all directions.</summary>
    public Workload Correction => Difference(TableNodes, 0);

    /// <summary>The same from sectors.</summary>
    public Workload RoughCorrection => Difference(TableNodes, SectorDegrees);

    public static PhotonEffort Of(PhotonPlan plan) => new([.. plan.Beams.Select(Outline)]);

    public static double ConeCost(Jaws jaws, double points) =>
        ConeSeconds
        + ConeSecondsPerMm2 * (jaws.X2Mm - jaws.X1Mm + 2 * RimMm) * (jaws.Y2Mm - jaws.Y1Mm + 2 * RimMm)
        + ConeSecondsPerPoint * points;

    public static double PencilCost(double directions, double points, double shifts) =>
        PencilSeconds * directions * points * (shifts + ShiftsPerDepth);

    public static Workload OfDifference(IReadOnlyList<Exposure> exposures, double points) =>
        WorkKind.Cones.Of(exposures.Sum(exposure => ConeCost(exposure.Layout.Jaws, points)))
        + WorkKind.PhotonPencil.Of(PencilCost(exposures.Count, points, 1));

    /// <param name="mode">How shifted doses are computed.</param>
    /// <param name="sharesGrid">Whether one run of collapsed cone gives the correction and the grid's dose.</param>
    public DoseEffort In(PhotonDoseMode mode, bool sharesGrid = false)
    {
        DoseEffort corrected = new(Pencil)
        {
            OnGrid = Cones(BodyVoxels, 0),
            Once = sharesGrid ? Pencil(TableNodes, 1) : Correction,
            OnceOnFurtherImage = Correction,
            Checks = points => CheckedDoses * (Difference(points, SectorDegrees) + Pencil(points, 1)),
        };
        return mode switch
        {
            PhotonDoseMode.Svd => new(Pencil) { OnGrid = Pencil(BodyVoxels, 1), Checks = corrected.Checks },
            PhotonDoseMode.StaticCloud => DoseEffort.OfCloud with
            {
                OnGrid = corrected.OnGrid,
                Once = Cones(TableNodes, 0),
                OnceOnFurtherImage = Cones(TableNodes, 0),
                Checks = corrected.Checks,
            },
            PhotonDoseMode.CollapsedCone => corrected with
            {
                AtPoints = (points, scenarios) =>
                    Pencil(points, scenarios)
                    + (scenarios + ConeEstimate.Turns) * Difference(points, ConeEstimate.NarrowSectorDegrees)
                    + Difference(points, 0),
                Once = Correction,
                Checks = points => Cones(points, 0),
            },
            _ => corrected,
        };
    }

    private static (double, double, Jaws) Outline(PhotonBeam beam)
    {
        double[] turnsDegrees =
        [
            .. Enumerable.Range(0, beam.ControlPoints.Count - 1).Select(i => Math.Abs(beam.GantryTravelDegrees(i))),
        ];
        return (
            Math.Max(1, turnsDegrees.Sum(turn => Math.Ceiling(turn / Exposure.WidestStepDegrees - 1e-6))),
            turnsDegrees.Sum(),
            Jaws.Around(beam.ControlPoints.Select(point => point.Jaws))
        );
    }

    private static double DirectionsOf((double Directions, double TurnDegrees, Jaws) beam, double sectorDegrees) =>
        sectorDegrees == 0 ? beam.Directions : Math.Clamp(beam.TurnDegrees / sectorDegrees, 1, beam.Directions);

    private double DirectionsIn(double sectorDegrees) => beams.Sum(beam => DirectionsOf(beam, sectorDegrees));

    private Workload Pencil(double points, double shifts) =>
        WorkKind.PhotonPencil.Of(PencilCost(DirectionsIn(0), points, shifts));

    /// <summary>Sectors of no width are all directions.</summary>
    private Workload Cones(double points, double sectorDegrees) =>
        WorkKind.Cones.Of(beams.Sum(beam => DirectionsOf(beam, sectorDegrees) * ConeCost(beam.Jaws, points)));

    private Workload Difference(double points, double sectorDegrees) =>
        Cones(points, sectorDegrees) + WorkKind.PhotonPencil.Of(PencilCost(DirectionsIn(sectorDegrees), points, 1));
}
