using System.Numerics;
using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>One contour near a pole, which can be stretched onto the moments of any other section.</summary>
internal sealed class PoleRing(Vector2[] polygon, double zMm, double reachMm)
{
    private readonly Lazy<ContourPlane> plane = new(() => new([polygon], (float)reachMm));

    public double ZMm => zMm;

    public SectionMoments Moments { get; } = SectionMoments.Of(polygon);

    public float DistanceMm((double U, double V) standardized)
    {
        (double xMm, double yMm) = Moments.Placed(standardized);
        return plane.Value.DistanceMm(xMm, yMm);
    }

    public Box BoundsOn(SectionMoments section, double heightMm) =>
        Box.Around(
            polygon
                .Select(vertex => section.Placed(Moments.Standardized(vertex.X, vertex.Y)))
                .Select(point => new Vec3(point.XMm, point.YMm, heightMm))
        );
}

/// <summary>
/// The solid between two planes near a pole, or from the last plane to the pole. At each height the contours on either
/// side are stretched onto the section that their trend gives there, and blended.
/// </summary>
internal sealed class CurvedSlab
{
    // The bounds come from this many sections, between which the surface bulges by far less than a raster's border.
    private const int BoundingSections = 8;

    private readonly Strand[] strands;

    public CurvedSlab(IEnumerable<Strand> strands)
    {
        this.strands = [.. strands];
        foreach (Strand strand in this.strands)
        {
            for (int step = 0; step <= BoundingSections; step++)
            {
                double zMm = double.Lerp(strand.Inner.ZMm, strand.EndZMm, (double)step / BoundingSections);
                if (strand.Trend[zMm] is { IsOpen: true } section)
                    Bounds = Bounds
                        .Union(strand.Inner.BoundsOn(section, zMm))
                        .Union(strand.Outer?.BoundsOn(section, zMm) ?? Box.Empty);
            }
        }
    }

    public Box Bounds { get; } = Box.Empty;

    /// <summary>Negative inside. The strands combine by the even-odd rule.</summary>
    public float Level(Vec3 pointMm)
    {
        float level = float.MaxValue;
        foreach (Strand strand in strands)
        {
            float own = strand.Level(pointMm);
            level = Math.Max(Math.Min(level, own), -Math.Max(level, own));
        }

        return level;
    }

    /// <summary>One island or hole of the slab.</summary>
    /// <param name="Trend">How its section changes.</param>
    /// <param name="Inner">The contour further from the pole.</param>
    /// <param name="Outer">The contour nearer to the pole; null past the last one.</param>
    /// <param name="EndZMm">The height of <paramref name="Outer"/>, or of the pole.</param>
    public sealed record Strand(SectionTrend Trend, PoleRing Inner, PoleRing? Outer, double EndZMm)
    {
        // The level of a section that has closed short of the pole's height through rounding.
        private const float JustOutsideMm = 1e-3f;

        public float Level(Vec3 pointMm)
        {
            double pastEndMm = Math.Sign(EndZMm - Inner.ZMm) * (pointMm.Z - EndZMm);
            SectionMoments section = Trend[pointMm.Z];
            if (!section.IsOpen || (Outer is null && pastEndMm >= 0))
                return Math.Max((float)pastEndMm, JustOutsideMm);

            (double U, double V) place = section.Standardized(pointMm.X, pointMm.Y);
            float inner = Inner.DistanceMm(place);
            return Outer is null
                ? Math.Max(inner, (float)pastEndMm)
                : float.Lerp(inner, Outer.DistanceMm(place), (float)((pointMm.Z - Inner.ZMm) / (EndZMm - Inner.ZMm)));
        }
    }
}
