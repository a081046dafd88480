using Centile.Dose.Photons;
using Centile.Geometry;

namespace Centile.Planning.Vmat;

/// <summary>
/// A run of segments that the fluence stage treats as one field from its middle. Its variables are the MU of one
/// fraction through each beamlet, pair by pair.
/// </summary>
/// <param name="Arc">The arc that it is part of.</param>
/// <param name="FirstSegment">Where in the arc it starts.</param>
/// <param name="Segments">How many it spans.</param>
/// <param name="First">Its first variable.</param>
internal sealed record Sector(Arc Arc, int FirstSegment, int Segments, int First)
{
    public const int PixelsPerBeamlet = 2;

    /// <summary>
    /// Long enough for the leaves to cross a field, and an odd count a turn, so that no two are opposed.
    /// </summary>
    private const double UsualDegrees = 24;

    public int Columns => Arc.Layout.Columns / PixelsPerBeamlet;

    public double BeamletMm => PixelsPerBeamlet * Arc.Layout.ColumnMm;

    public int End => Beamlet(Arc.Pairs, 0);

    public BeamFrame Frame => Arc.FrameAt(Middle);

    private double Middle => FirstSegment + Segments / 2.0;

    public static Sector[] Divide(IEnumerable<Arc> arcs)
    {
        List<Sector> sectors = [];
        foreach (Arc arc in arcs)
        {
            int count = Math.Max(1, (int)Math.Round(arc.Settings.SpanDegrees / UsualDegrees));
            for (int i = 0; i < count; i++)
            {
                int first = i * arc.Segments / count;
                sectors.Add(
                    new(arc, first, (i + 1) * arc.Segments / count - first, sectors.Count == 0 ? 0 : sectors[^1].End)
                );
            }
        }

        return [.. sectors];
    }

    public int Beamlet(int pair, int column) => First + pair * Columns + column;

    /// <summary>
    /// The variables of the beamlets that come within a margin of the targets, as the beam sees them.
    /// </summary>
    public HashSet<int> Covering(Vec3[] targetsMm, double marginMm)
    {
        HashSet<int> covering = [];
        double[] boundaries = Arc.Linac.LeafBoundariesMm;
        foreach (Vec3 seen in Arc.Project(Middle, targetsMm))
        {
            for (int pair = 0; pair < Arc.Pairs; pair++)
            {
                double across =
                    seen.Y - Math.Clamp(seen.Y, boundaries[Arc.FirstPair + pair], boundaries[Arc.FirstPair + pair + 1]);
                if (Math.Abs(across) > marginMm)
                    continue;
                double along = Math.Sqrt(marginMm * marginMm - across * across),
                    x = seen.X - Arc.Layout.Jaws.X1Mm;
                int last = Math.Min(Columns - 1, (int)((x + along) / BeamletMm));
                for (int column = Math.Max(0, (int)((x - along) / BeamletMm)); column <= last; column++)
                    covering.Add(Beamlet(pair, column));
            }
        }

        return covering;
    }

    /// <summary>The variable that sets a pixel of the arc's <see cref="FluenceLayout"/>.</summary>
    public int BeamletOf(int pixel) =>
        Beamlet(
            Arc.Layout.PairOfRow[pixel / Arc.Layout.Columns] - Arc.FirstPair,
            pixel % Arc.Layout.Columns / PixelsPerBeamlet
        );
}
