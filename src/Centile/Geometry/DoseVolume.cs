using System.Numerics;

namespace Centile.Geometry;

/// <summary>The dose of a whole course at the voxels of a grid. For protons it includes the RBE.</summary>
public sealed class DoseVolume
{
    /// <summary>Copies a dose from an array.</summary>
    /// <exception cref="InputException">The values do not fill the grid, or one is negative or not finite.</exception>
    public DoseVolume(ImageGrid grid, ReadOnlySpan<float> valuesGy)
    {
        ArgumentNullException.ThrowIfNull(grid);
        grid.RequireCount(valuesGy.Length, "The dose");
        (Grid, Volume) = (grid, new(grid.Voxels, valuesGy.ToArray()));
        int bad = Array.FindIndex(Volume.Values, gy => !(gy >= 0 && float.IsFinite(gy)));
        if (bad >= 0)
            throw new InputException(
                Invariant(
                    $"The dose is {valuesGy[bad]} at {grid.Voxels.Centre(bad)} mm. "
                        + $"Give a finite dose of zero or more in every voxel."
                )
            );
    }

    internal DoseVolume(Volume doseGy) => (Grid, Volume) = (new(doseGy.Grid), doseGy);

    /// <summary>Where the values lie.</summary>
    public ImageGrid Grid { get; }

    /// <summary>One for each voxel.</summary>
    public ReadOnlySpan<float> ValuesGy => Volume.Values;

    internal Volume Volume { get; }

    /// <summary>The dose at a point by trilinear interpolation; zero outside the grid.</summary>
    public double AtGy(Vector3 pointMm) => Volume.Sample(Vec3.From(pointMm));
}
