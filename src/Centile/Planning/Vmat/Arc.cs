using Centile.Delivery;
using Centile.Dose.Photons;
using Centile.Geometry;

namespace Centile.Planning.Vmat;

/// <summary>What stays fixed in one arc: its control points' angles, its jaws, and how far its leaves can reach.</summary>
internal sealed class Arc
{
    private readonly PatientPosition position;

    /// <summary>The jaws stand <paramref name="marginMm"/> outside all that the targets cover from any angle.</summary>
    /// <exception cref="InputException">The targets do not fit.</exception>
    public Arc(ArcSettings settings, VmatSettings delivery, Linac linac, Vec3 isocentreMm, PatientPosition position, Vec3[] targetsMm, double marginMm)
    {
        (Settings, Linac, IsocentreMm, this.position) = (settings, linac, isocentreMm, position);
        Segments = (int)Math.Ceiling(settings.SpanDegrees / delivery.GantrySpacingDegrees - 1e-9);

        Box seen = Box.Around(Enumerable.Range(0, Segments + 1).SelectMany(point => Project(point, targetsMm)));
        RequireFit(seen, delivery.Origin);
        Box open = seen.Grow(marginMm);
        double[] boundaries = linac.LeafBoundariesMm;
        FirstPair = Math.Max(0, Array.FindLastIndex(boundaries, y => y <= open.Min.Y));
        Pairs = Math.Min(boundaries.Length - 1, Array.FindLastIndex(boundaries, y => y < open.Max.Y) + 1) - FirstPair;
        double sideMm = Math.Min(marginMm, linac.LeafSpanMm - seen.Size.X / 2 - 1), half = linac.HalfFieldMm;
        Jaws jaws = new(
            Math.Max(-half, Math.Floor(seen.Min.X - sideMm)), Math.Min(half, Math.Ceiling(seen.Max.X + sideMm)),
            Math.Max(-half, boundaries[FirstPair]), Math.Min(half, boundaries[FirstPair + Pairs]));
        Layout = new(jaws, boundaries, linac.Beam);

        // A tip whose edge is behind a jaw would have no gradient to bring it back.
        double inset = Math.Max(0, linac.Beam.LeafEndOffsetMm) + RoundingMm, low = jaws.X1Mm + inset, high = jaws.X2Mm - inset;
        LeftRangeMm = (low, Math.Min(high - GapMm, low + linac.LeafSpanMm - RoundingMm));
        RightRangeMm = (Math.Max(low + GapMm, high - linac.LeafSpanMm + RoundingMm), high);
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
    public int FirstPair { get; }

    public int Pairs { get; }

    public double GapMm => Linac.MinimumLeafGapMm + RoundingMm;

    /// <summary>Within these, a bank keeps to its span wherever its other leaves are.</summary>
    public (double Low, double High) LeftRangeMm { get; }

    public (double Low, double High) RightRangeMm { get; }

    public double MiddleMm => (Layout.Jaws.X1Mm + Layout.Jaws.X2Mm) / 2;

    /// <summary>The beam at a control point, or between two.</summary>
    public BeamFrame FrameAt(double controlPoint) => BeamFrame.FromDegrees(
        IsocentreMm, position, Settings.GantryDegrees(controlPoint / Segments), Settings.CouchDegrees, Settings.CollimatorDegrees);

    /// <summary>Where the points appear in the isocentre plane.</summary>
    public IEnumerable<Vec3> Project(double controlPoint, Vec3[] pointsMm)
    {
        BeamFrame frame = FrameAt(controlPoint);
        return pointsMm.Select(point => frame.ToBeam(point))
            .Select(at => new Vec3(at.X, at.Y, 0) / Math.Max(Attenuator.NearestScale, 1 + at.Z / Linac.SourceAxisDistanceMm));
    }

    private void RequireFit(Box seen, string origin)
    {
        double reachMm = Math.Max(Math.Max(-seen.Min.X, seen.Max.X), Math.Max(-seen.Min.Y, seen.Max.Y));
        double fieldMm = Math.Min(Linac.HalfFieldMm, Math.Min(-Linac.LeafBoundariesMm[0], Linac.LeafBoundariesMm[^1]));
        string subject = $"{origin}: in the arc from {Settings.StartDegrees:0.#}° to {Settings.StopDegrees:0.#}° the targets";
        if (reachMm > fieldMm)
        {
            throw new InputException(
                $"{subject} reach {reachMm:0} mm from the beam's axis, but the field of {Linac.Name} ends at {fieldMm:0} mm. "
                + "Put the isocentre in their middle, turn the collimator, or plan a smaller target.");
        }

        if (seen.Size.X > 2 * Linac.LeafSpanMm - 2)
        {
            throw new InputException(
                $"{subject} are {seen.Size.X:0} mm wide along the leaves, but the two banks of {Linac.Name} can close only {2 * Linac.LeafSpanMm:0} mm. "
                + "Turn the collimator, or plan a smaller target.");
        }
    }
}
