using System.Numerics;

namespace Centile.Anatomy;

/// <summary>Measures of a closed polygon, which depend on neither its direction nor its first vertex.</summary>
internal static class Polygons
{
    public static double AreaMm2(Vector2[] polygon)
    {
        double twice = 0;
        Vector2 from = polygon[^1];
        foreach (Vector2 to in polygon)
        {
            twice += (double)from.X * to.Y - (double)to.X * from.Y;
            from = to;
        }

        return Math.Abs(twice) / 2;
    }

    public static double PerimeterMm(Vector2[] polygon) => Edges(polygon).Sum(edge => (edge.To - edge.From).Length());

    public static (Vector2 Min, Vector2 Max) Bounds(Vector2[] polygon)
    {
        (Vector2 min, Vector2 max) = (polygon[0], polygon[0]);
        foreach (Vector2 vertex in polygon)
            (min, max) = (Vector2.Min(min, vertex), Vector2.Max(max, vertex));
        return (min, max);
    }

    /// <summary>By the even-odd rule. A point on an edge may count either way.</summary>
    public static bool Holds(Vector2[] polygon, Vector2 point)
    {
        bool isInside = false;
        Vector2 from = polygon[^1];
        foreach (Vector2 to in polygon)
        {
            if (from.Y <= point.Y != to.Y <= point.Y)
                isInside ^= float.Lerp(from.X, to.X, (point.Y - from.Y) / (to.Y - from.Y)) > point.X;
            from = to;
        }

        return isInside;
    }

    /// <summary>Whether an edge is drawn there and back, as the channel to a hole is.</summary>
    public static bool HasKeyhole(Vector2[] polygon)
    {
        HashSet<(Vector2 From, Vector2 To)> edges = [.. Edges(polygon)];
        return edges.Any(edge => edge.From != edge.To && edges.Contains((edge.To, edge.From)));
    }

    public static IEnumerable<(Vector2 From, Vector2 To)> Edges(Vector2[] polygon) =>
        polygon.Select((vertex, i) => (vertex, polygon[(i + 1) % polygon.Length]));
}
