using System.Numerics;

namespace Centile.Geometry;

/// <summary>
/// The voxels of a CT or a dose, along the DICOM patient axes: x to the patient's left, y posterior and z superior.
/// In an array of values, x runs fastest, then y, then z.
/// </summary>
public sealed class ImageGrid
{
    // Outside these, the lengths are probably in metres or micrometres.
    private const double FinestMm = 0.05;
    private const double CoarsestMm = 100;

    /// <summary>Describes a grid.</summary>
    /// <param name="originMm">The centre of the first voxel.</param>
    /// <param name="spacingMm">From one voxel to the next, positive on every axis.</param>
    /// <param name="countX">Voxels along x.</param>
    /// <param name="countY">Voxels along y.</param>
    /// <param name="countZ">Voxels along z.</param>
    /// <exception cref="InputException">No image can have such a grid.</exception>
    public ImageGrid(Vector3 originMm, Vector3 spacingMm, int countX, int countY, int countZ)
    {
        Vec3 origin = Vec3.From(originMm);
        Vec3 spacing = Vec3.From(spacingMm);
        if (!double.IsFinite(origin.Length))
            throw new InputException($"A grid's origin is {origin}. Give a finite position in mm.");
        if (!Enumerable.Range(0, 3).All(axis => spacing[axis] is >= FinestMm and <= CoarsestMm))
            throw new InputException(
                Invariant(
                    $"A grid's spacing is {spacing}. Give {FinestMm} to {CoarsestMm} mm on each axis, "
                        + $"and flip an array whose positions fall along an axis."
                )
            );

        bool isAllowed =
            countX is >= 1 and <= Limits.CtPixelsPerSide
            && countY is >= 1 and <= Limits.CtPixelsPerSide
            && countZ is >= 1 and <= Limits.CtSlices
            && (long)countX * countY * countZ <= Array.MaxLength;
        if (!isAllowed)
            throw new InputException(
                Invariant(
                    $"A grid has {countX} x {countY} x {countZ} voxels. Give 1 to {Limits.CtPixelsPerSide} along x "
                        + $"and y, 1 to {Limits.CtSlices} along z, and at most {Array.MaxLength} in all."
                )
            );
        Voxels = new(origin, spacing, countX, countY, countZ);
    }

    internal ImageGrid(VoxelGrid voxels) => Voxels = voxels;

    /// <summary>The centre of the first voxel.</summary>
    public Vector3 OriginMm => Voxels.OriginMm.ToVector3();

    /// <summary>From one voxel to the next.</summary>
    public Vector3 SpacingMm => Voxels.SpacingMm.ToVector3();

    /// <summary>Voxels along x.</summary>
    public int CountX => Voxels.CountX;

    /// <summary>Voxels along y.</summary>
    public int CountY => Voxels.CountY;

    /// <summary>Voxels along z.</summary>
    public int CountZ => Voxels.CountZ;

    /// <summary>All voxels.</summary>
    public int Count => Voxels.Count;

    internal VoxelGrid Voxels { get; }

    /// <summary>The centre of the voxel whose value has this index.</summary>
    public Vector3 CentreMm(int index)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
        return Voxels.Centre(index).ToVector3();
    }

    internal void RequireCount(int values, string what)
    {
        if (values != Count)
            throw new InputException(
                Invariant(
                    $"{what} has {values} values, and its grid {CountX} x {CountY} x {CountZ} = {Count} voxels. "
                        + $"Give one value for each voxel."
                )
            );
    }
}
