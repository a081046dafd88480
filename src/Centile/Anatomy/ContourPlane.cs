using System.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// The signed distance, negative inside, to the contours of one plane, cut off a short way from them.
/// </summary>
internal sealed class ContourPlane
{
    private const int MostPixelsPerSide = 320;
    private const float FinestPixelMm = 0.2f;

    private readonly Vector2 origin;
    private readonly float pixelMm;
    private readonly float reachMm;
    private readonly int width;
    private readonly int height;
    private readonly float[] distancesMm;

    public ContourPlane(IReadOnlyList<Vector2[]> polygons, float reachMm, float finestPixelMm = FinestPixelMm)
    {
        Vector2 min = polygons.SelectMany(polygon => polygon).Aggregate(Vector2.Min);
        Vector2 size = polygons.SelectMany(polygon => polygon).Aggregate(Vector2.Max) - min;
        pixelMm = Math.Max(Math.Max(FinestPixelMm, finestPixelMm), Math.Max(size.X, size.Y) / MostPixelsPerSide);
        this.reachMm = Math.Max(reachMm, 1.5f * pixelMm);

        // The odd fraction keeps pixel centres off the round coordinates that drawn contours often have.
        float border = this.reachMm + 1.2345f * pixelMm;
        origin = min - new Vector2(border);
        width = (int)((size.X + 2 * border) / pixelMm) + 2;
        height = (int)((size.Y + 2 * border) / pixelMm) + 2;
        distancesMm = new float[width * height];
        Array.Fill(distancesMm, this.reachMm);

        List<(Vector2 From, Vector2 To)> edges = Edges(polygons);
        foreach ((Vector2 from, Vector2 to) in edges)
            LowerAround(from, to);
        NegateInside(edges);
    }

    public float DistanceMm(double xMm, double yMm)
    {
        float x = ((float)xMm - origin.X) / pixelMm,
            y = ((float)yMm - origin.Y) / pixelMm;
        if (!(x >= 0 && y >= 0 && x < width - 1 && y < height - 1))
            return reachMm;
        int column = (int)x,
            row = (int)y,
            at = row * width + column;
        return float.Lerp(
            float.Lerp(distancesMm[at], distancesMm[at + 1], x - column),
            float.Lerp(distancesMm[at + width], distancesMm[at + width + 1], x - column),
            y - row
        );
    }

    /// <summary>
    /// In pixel units. An edge that is drawn there and back, the channel of a keyhole, is no boundary.
    /// </summary>
    private List<(Vector2 From, Vector2 To)> Edges(IReadOnlyList<Vector2[]> polygons)
    {
        HashSet<(Vector2 From, Vector2 To)> edges = [];
        foreach (Vector2[] polygon in polygons)
        {
            for (int i = 0; i < polygon.Length; i++)
            {
                Vector2 from = (polygon[i] - origin) / pixelMm,
                    to = (polygon[(i + 1) % polygon.Length] - origin) / pixelMm;
                if (from != to && !edges.Remove((to, from)) && !edges.Remove((from, to)))
                    edges.Add((from, to));
            }
        }

        return [.. edges];
    }

    private void LowerAround(Vector2 from, Vector2 to)
    {
        Vector2 reach = new(reachMm / pixelMm),
            along = to - from;
        Vector2 low = Vector2.Min(from, to) - reach,
            high = Vector2.Max(from, to) + reach;
        float inverseLengthSquared = 1 / along.LengthSquared();
        for (int row = Math.Max(0, (int)low.Y + 1); row <= Math.Min(height - 1, (int)high.Y); row++)
        {
            for (int column = Math.Max(0, (int)low.X + 1); column <= Math.Min(width - 1, (int)high.X); column++)
            {
                Vector2 offset = new Vector2(column, row) - from;
                float share = float.ClampNative(Vector2.Dot(offset, along) * inverseLengthSquared, 0, 1);
                ref float distance = ref distancesMm[row * width + column];
                distance = float.MinNative(distance, (offset - share * along).Length() * pixelMm);
            }
        }
    }

    /// <summary>The even-odd rule: each crossing flips every pixel to its right.</summary>
    private void NegateInside(List<(Vector2 From, Vector2 To)> edges)
    {
        bool[] flips = new bool[distancesMm.Length];
        foreach ((Vector2 from, Vector2 to) in edges)
        {
            for (int row = (int)MathF.Ceiling(Math.Min(from.Y, to.Y)); row < Math.Max(from.Y, to.Y); row++)
                flips[row * width + (int)MathF.Ceiling(float.Lerp(from.X, to.X, (row - from.Y) / (to.Y - from.Y)))] ^=
                    true;
        }

        bool inside = false;
        for (int i = 0; i < flips.Length; i++)
        {
            inside ^= flips[i];
            if (inside)
                distancesMm[i] = -distancesMm[i];
        }
    }
}
