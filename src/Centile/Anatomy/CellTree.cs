using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>
/// An octree over cubic cells. Keys follow the Morton curve, so points in key order lie close together.
/// </summary>
internal sealed class CellTree(Vec3 cornerMm, double cellMm, Func<Box, double>? allowedSpacingMm)
{
    private const int CoarsestLevel = 3;

    private readonly Dictionary<(long Key, int Level), bool> staysWhole = [];

    public long KeyOf(Vec3 pointMm)
    {
        Vec3 at = (pointMm - cornerMm) / cellMm;
        return KeyOf((int)at.X, (int)at.Y, (int)at.Z);
    }

    public long KeyOf(int x, int y, int z)
    {
        long key = 0;
        for (int bit = 0; bit < 16; bit++)
            key |= (long)((x >> bit & 1) | (y >> bit & 1) << 1 | (z >> bit & 1) << 2) << 3 * bit;

        for (int level = CoarsestLevel; level > 0 && allowedSpacingMm is not null; level--)
        {
            (long Key, int Level) node = (key >> 3 * level << 3 * level, level);
            if (!staysWhole.TryGetValue(node, out bool isLeaf))
            {
                double sideMm = cellMm * (1 << level);
                Vec3 min = cornerMm + sideMm * new Vec3(x >> level, y >> level, z >> level);
                staysWhole[node] = isLeaf = sideMm <= allowedSpacingMm(new(min, min + Vec3.All(sideMm)));
            }

            if (isLeaf)
                return node.Key;
        }

        return key;
    }
}
