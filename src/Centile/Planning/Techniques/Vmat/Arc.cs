using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;

namespace Centile.Planning;

/// <summary>
/// What stays fixed in one arc: its control points' angles, its jaws, and how far its leaves can reach.
/// </summary>
internal sealed class Arc
{
    /// <summary>Each jaw keeps this much of the leaf span in hand, for rounding to whole millimetres.</summary>
    private const double SpanReserveMm = 2;

    private readonly PatientPosition position;

    /// <summary>All that the targets cover from any angle, in the isocentre plane.</summary>
    private readonly Box seen;

    /// <summary>The jaws stand <paramref name="marginMm"/> outside the targets.</summary>
    /// <exception cref="InputException">The targets do not fit.</exception>
    public Arc(
        ArcSettings settings,
        VmatSettings delivery,
        Linac linac,
        Vec3 isocentreMm,
        PatientPosition position,
        Vec3[] targetsMm,
        double marginMm
    )
    {
        Settings = settings;
        Linac = linac;
        IsocentreMm = isocentreMm;
        this.position = position;
        Segments = (int)Math.Ceiling(settings.SpanDegrees / delivery.GantrySpacingDegrees - 1e-9);
        seen = Box.Around(Enumerable.Range(0, Segments + 1).SelectMany(point => Project(point, targetsMm)));
        RequireFit(delivery.Origin);
        Vec3 room = new(Math.Min(marginMm, linac.LeafSpanMm - seen.Size.X / 2 - SpanReserveMm), marginMm, 0);
        Layout = LayOut(new(seen.Min - room, seen.Max + room));
    }

    private Arc(Arc wider, Box open)
    {
        Settings = wider.Settings;
        Linac = wider.Linac;
        IsocentreMm = wider.IsocentreMm;
        position = wider.position;
        Segments = wider.Segments;
        seen = wider.seen;
        Layout = LayOut(open);
    }

    /// <summary>Plans state leaves to 0.01 mm, so limits on two tips are tightened by twice that.</summary>
    public static double RoundingMm => 0.02;

    public ArcSettings Settings { get; }

    public Linac Linac { get; }

    public Vec3 IsocentreMm { get; }

    /// <summary>The stretches between control points.</summary>
    public int Segments { get; }

    public double SegmentDegrees => Settings.SpanDegrees / Segments;

    public FluenceLayout Layout { get; }

    /// <summary>The first of the leaf pairs between the jaws.</summary>
    public int FirstPair => Layout.PairOfRow[0];

    public int Pairs => Layout.PairOfRow[^1] - FirstPair + 1;

    public double GapMm => Linac.MinimumLeafGapMm + RoundingMm;

    /// <summary>Within these, a bank keeps to its span wherever its other leaves are.</summary>
    public (double Low, double High) LeftRangeMm =>
        (LowestTipMm, Math.Min(HighestTipMm - GapMm, LowestTipMm + Linac.LeafSpanMm - RoundingMm));

    public (double Low, double High) RightRangeMm =>
        (Math.Max(LowestTipMm + GapMm, HighestTipMm - Linac.LeafSpanMm + RoundingMm), HighestTipMm);

    public double MiddleMm => (Layout.Jaws.X1Mm + Layout.Jaws.X2Mm) / 2;

    private double LowestTipMm => Layout.Jaws.X1Mm + InsetMm;

    private double HighestTipMm => Layout.Jaws.X2Mm - InsetMm;

    /// <summary>A tip whose edge is behind a jaw would have no gradient to bring it back.</summary>
    private double InsetMm => Math.Max(0, Linac.Beam.LeafEndOffsetMm) + RoundingMm;

    public double ClampLeft(double tipMm) => Math.Clamp(tipMm, LeftRangeMm.Low, LeftRangeMm.High);

    public double ClampRight(double tipMm) => Math.Clamp(tipMm, RightRangeMm.Low, RightRangeMm.High);

    /// <summary>
    /// The same arc with its jaws closed in on a part of the isocentre plane, but never over the targets.
    /// </summary>
    public Arc Narrowed(Box used)
    {
        Jaws jaws = Layout.Jaws;
        Box open = new(new(jaws.X1Mm, jaws.Y1Mm, 0), new(jaws.X2Mm, jaws.Y2Mm, 0));
        return new(this, used.Union(seen).Intersect(open));
    }

    /// <summary>The beam at a control point, or between two.</summary>
    public BeamFrame FrameAt(double controlPoint) =>
        BeamFrame.FromDegrees(
            IsocentreMm,
            position,
            Settings.GantryDegrees(controlPoint / Segments),
            Settings.CouchDegrees,
            Settings.CollimatorDegrees
        );

    /// <summary>Where the points appear in the isocentre plane.</summary>
    public IEnumerable<Vec3> Project(double controlPoint, Vec3[] pointsMm)
    {
        BeamFrame frame = FrameAt(controlPoint);
        foreach (Vec3 pointMm in pointsMm)
        {
            Vec3 inBeam = frame.ToBeam(pointMm);
            double scale = Math.Max(Attenuator.NearestScale, 1 + inBeam.Z / Linac.SourceAxisDistanceMm);
            yield return new Vec3(inBeam.X, inBeam.Y, 0) / scale;
        }
    }

    /// <summary>The jaws stand on whole millimetres and on leaf boundaries.</summary>
    private FluenceLayout LayOut(Box open)
    {
        double[] boundaries = Linac.LeafBoundariesMm;
        double halfFieldMm = Linac.HalfFieldMm;
        Jaws jaws = new(
            Math.Max(-halfFieldMm, Math.Floor(open.Min.X)),
            Math.Min(halfFieldMm, Math.Ceiling(open.Max.X)),
            Math.Max(-halfFieldMm, boundaries.LastOrDefault(y => y <= open.Min.Y, boundaries[0])),
            Math.Min(halfFieldMm, boundaries.FirstOrDefault(y => y >= open.Max.Y, boundaries[^1]))
        );
        return new(jaws, boundaries, Linac.Beam);
    }

    private void RequireFit(string origin)
    {
        double reachMm = Math.Max(Math.Max(-seen.Min.X, seen.Max.X), Math.Max(-seen.Min.Y, seen.Max.Y));
        double fieldMm = Math.Min(Linac.HalfFieldMm, Math.Min(-Linac.LeafBoundariesMm[0], Linac.LeafBoundariesMm[^1]));
        string subject =
            $"{origin}: in the arc from {Settings.StartDegrees:0.#}° to {Settings.StopDegrees:0.#}° the targets";
        if (reachMm > fieldMm)
        {
            throw new InputException(
                $"{subject} reach {reachMm:0} mm from the beam's axis, "
                    + $"but the field of {Linac.Name} ends at {fieldMm:0} mm. "
                    + "Put the isocentre in their middle, turn the collimator, or plan a smaller target."
            );
        }

        if (seen.Size.X > 2 * (Linac.LeafSpanMm - SpanReserveMm))
        {
            throw new InputException(
                $"{subject} are {seen.Size.X:0} mm wide along the leaves, "
                    + $"but the two banks of {Linac.Name} can close only {2 * Linac.LeafSpanMm:0} mm. "
                    + "Turn the collimator, or plan a smaller target."
            );
        }
    }
}
