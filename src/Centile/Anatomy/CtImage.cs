using Centile.Geometry;

namespace Centile.Anatomy;

/// <summary>A CT in Hounsfield units, turned onto the patient axes and evenly spaced.</summary>
internal sealed record CtImage(VoxelGrid Grid, short[] Hounsfield, PatientPosition Position)
{
    /// <summary>That of the nearest voxel; null outside the image.</summary>
    public short? HounsfieldAt(Vec3 pointMm)
    {
        static int Nearest(double position, int count) => Math.Clamp((int)Math.Round(position), 0, count - 1);

        Vec3 at = Grid.ToVoxels(pointMm);
        int voxel = Grid.Index(Nearest(at.X, Grid.CountX), Nearest(at.Y, Grid.CountY), Nearest(at.Z, Grid.CountZ));
        return Grid.Bounds.DistanceMm(pointMm) == 0 ? Hounsfield[voxel] : null;
    }
}
