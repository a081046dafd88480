using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;

namespace Centile.Phantoms;

/// <summary>Traces a shape's contours in one plane, by marching squares.</summary>
internal static class ShapeOutline
{
    private const int MostCellsAcross = 120;
    private const double FinestStepMm = 0.5;

    /// <summary>Every closed outline at that height: islands and holes alike.</summary>
    public static List<Contour> Trace(Shape shape, double zMm, int mostCellsAcross = MostCellsAcross)
    {
        if (zMm < shape.Bounds.Min.Z || zMm > shape.Bounds.Max.Z)
            return [];

        // The grid reaches past the shape, so every outline closes.
        double stepMm = Math.Max(FinestStepMm, Math.Max(shape.Bounds.Size.X, shape.Bounds.Size.Y) / mostCellsAcross);
        VoxelGrid grid = VoxelGrid.Covering(shape.Bounds.Grow(2 * stepMm), stepMm);
        int width = grid.CountX;
        Vec3 Position(int node) => grid.Centre(node) with { Z = zMm };
        double[] distance =
        [
            .. Enumerable.Range(0, width * grid.CountY).Select(node => shape.DistanceMm(Position(node))),
        ];

        Dictionary<Crossing, Crossing> next = Link(distance, width);
        List<Contour> contours = [];
        foreach (Crossing start in next.Keys.ToArray())
        {
            List<Vector2> vertices = [];
            for (Crossing at = start; next.Remove(at, out Crossing following); at = following)
            {
                double share = distance[at.Inside] / (distance[at.Inside] - distance[at.Outside]);
                Vec3 point = Position(at.Inside) + share * (Position(at.Outside) - Position(at.Inside));
                vertices.Add(new((float)point.X, (float)point.Y));
            }

            if (vertices.Count > 0)
                contours.Add(new(zMm, [.. vertices]));
        }

        return contours;
    }

    /// <summary>
    /// Going round a cell, each edge that leaves the shape is joined to the next that enters it. The neighbouring cell
    /// goes along their shared edge the other way, so it leaves where this one entered, and the links form loops.
    /// </summary>
    private static Dictionary<Crossing, Crossing> Link(double[] distance, int width)
    {
        Dictionary<Crossing, Crossing> next = [];
        int[] corners = [0, 1, width + 1, width];
        for (int cell = 0; cell + width + 1 < distance.Length; cell++)
        {
            int Node(int corner) => cell + corners[corner % 4];
            bool IsInside(int corner) => distance[Node(corner)] < 0;

            for (int corner = 0; corner < 4; corner++)
            {
                if (!IsInside(corner) || IsInside(corner + 1))
                    continue;
                int entry = corner + 2;
                while (!IsInside(entry))
                    entry++;
                next[new(Node(corner), Node(corner + 1))] = new(Node(entry), Node(entry - 1));
            }
        }

        return next;
    }

    /// <summary>A grid edge that the surface cuts, by its two nodes.</summary>
    private readonly record struct Crossing(int Inside, int Outside);
}
