using System.Numerics;
using Clipper2Lib;

namespace Centile.Anatomy;

/// <summary>An area of a plane, with its islands and holes. Set operations are exact to a micrometre.</summary>
internal sealed class PlaneFigure
{
    private const double UnitsPerMm = 1000;

    /// <summary>They do not cross. Outer ones run anticlockwise, and holes clockwise.</summary>
    private readonly Paths64 rings;

    private PlaneFigure(Paths64 rings) => this.rings = rings;

    public double AreaMm2 => Clipper.Area(rings) / (UnitsPerMm * UnitsPerMm);

    public IEnumerable<Vector2[]> Polygons => rings.Select(PolygonOf);

    /// <summary>What an odd number of the polygons' turns enclose.</summary>
    public static PlaneFigure EvenOdd(params IEnumerable<Vector2[]> polygons) =>
        new(Clipper.Union([.. polygons.Select(PathOf)], FillRule.EvenOdd));

    /// <summary>All that a polygon goes round, however often.</summary>
    public static PlaneFigure Enclosed(Vector2[] polygon) => new(Clipper.Union([PathOf(polygon)], FillRule.NonZero));

    public static PlaneFigure Union(IEnumerable<PlaneFigure> figures) =>
        new(Clipper.Union([.. figures.SelectMany(figure => figure.rings)], FillRule.NonZero));

    public PlaneFigure Within(PlaneFigure other) => new(Clipper.Intersect(rings, other.rings, FillRule.NonZero));

    public PlaneFigure Minus(PlaneFigure other) => new(Clipper.Difference(rings, other.rings, FillRule.NonZero));

    public PlaneFigure WithoutHoles() =>
        new(Clipper.Union([.. rings.Where(ring => Clipper.IsPositive(ring))], FillRule.NonZero));

    private static Path64 PathOf(Vector2[] polygon)
    {
        Path64 path = new(polygon.Length);
        foreach (Vector2 vertex in polygon)
            path.Add(new Point64(vertex.X * UnitsPerMm, vertex.Y * UnitsPerMm));
        return path;
    }

    private static Vector2[] PolygonOf(Path64 path) =>
        [.. path.Select(point => new Vector2((float)(point.X / UnitsPerMm), (float)(point.Y / UnitsPerMm)))];
}
