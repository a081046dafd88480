using Centile.Geometry;

namespace Centile.Dose;

/// <summary>A dose on a grid, with what only Monte Carlo can tell.</summary>
internal sealed record ComputedDose(Volume DoseGy)
{
    /// <summary>Dose-averaged, of protons in water.</summary>
    public Volume? LetKeVPerUm { get; init; }

    /// <summary>
    /// The standard error of a high-dose voxel over the mean dose of those, and the protons that were transported.
    /// </summary>
    public (double Uncertainty, long Protons)? Statistics { get; init; }

    /// <summary>
    /// On this one's grid: a bolus can make the other's larger. The uncertainty of a sum is at most the greater of its
    /// parts'.
    /// </summary>
    public ComputedDose Plus(ComputedDose other)
    {
        VoxelGrid grid = DoseGy.Grid;
        float[] otherGy = [.. Enumerable.Range(0, grid.Count).Select(voxel => other.DoseGy.Sample(grid.Centre(voxel)))];
        float Averaged(float ownLet, int voxel) =>
            otherGy[voxel] > 0
                ? float.Lerp(
                    ownLet,
                    other.LetKeVPerUm!.Sample(grid.Centre(voxel)),
                    otherGy[voxel] / (otherGy[voxel] + DoseGy.Values[voxel])
                )
                : ownLet;
        return new(new Volume(grid, [.. DoseGy.Values.Zip(otherGy, (own, added) => own + added)]))
        {
            LetKeVPerUm = LetKeVPerUm is null ? null : new(grid, [.. LetKeVPerUm.Values.Select(Averaged)]),
            Statistics = (Statistics, other.Statistics) is ({ } first, { } second)
                ? (Math.Max(first.Uncertainty, second.Uncertainty), first.Protons + second.Protons)
                : null,
        };
    }
}
