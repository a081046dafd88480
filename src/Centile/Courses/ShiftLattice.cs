using Centile.Geometry;

namespace Centile.Courses;

/// <summary>
/// The shifts of the lattice design: the points of a cubic lattice inside a ball, measured on each axis in that axis's
/// total SD. An axis without error has no extent.
/// </summary>
internal sealed class ShiftLattice
{
    private readonly Vec3 stepMm;
    private readonly Dictionary<(int, int, int), int> indices;

    public ShiftLattice(Vec3 totalSdMm, double radius, int divisions)
    {
        Divisions = divisions;
        stepMm = radius / divisions * totalSdMm;
        Axes = [.. Enumerable.Range(0, 3).Where(axis => totalSdMm[axis] > 0)];
        IEnumerable<int> Steps(int axis) => Axes.Contains(axis) ? Enumerable.Range(-divisions, 2 * divisions + 1) : [0];
        Nodes =
        [
            .. from z in Steps(2)
            from y in Steps(1)
            from x in Steps(0)
            where x * x + y * y + z * z <= divisions * divisions
            select new Vec3(x, y, z),
        ];
        indices = Nodes.Index().ToDictionary(node => Key(node.Item), node => node.Index);
    }

    /// <summary>The ball's radius in lattice steps.</summary>
    public int Divisions { get; }

    /// <summary>The axes that have an error.</summary>
    public int[] Axes { get; }

    /// <summary>In lattice steps.</summary>
    public Vec3[] Nodes { get; }

    public Vec3[] ShiftsMm => [.. Nodes.Select(node => node.Scale(stepMm))];

    public Vec3 ToSteps(Vec3 shiftMm)
    {
        double Steps(int axis) => stepMm[axis] > 0 ? shiftMm[axis] / stepMm[axis] : 0;
        return new(Steps(0), Steps(1), Steps(2));
    }

    /// <summary>The index of the node at whole steps, or -1 outside the ball.</summary>
    public int IndexOf(Vec3 node) => indices.GetValueOrDefault(Key(node), -1);

    public int Nearest(Vec3 steps)
    {
        int rounded = IndexOf(new(Math.Round(steps.X), Math.Round(steps.Y), Math.Round(steps.Z)));
        return rounded >= 0 ? rounded : Nodes.Index().MinBy(node => (node.Item - steps).Length).Index;
    }

    private static (int, int, int) Key(Vec3 node) => ((int)node.X, (int)node.Y, (int)node.Z);
}
