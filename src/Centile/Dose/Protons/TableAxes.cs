using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.Protons;

/// <summary>The lattice of a field's dose table: u fastest, then v, then water-equivalent depth.</summary>
/// <remarks>
/// Depth rows are evenly spaced in √(depth + offset), so they spread as the Bragg peak widens with its range.
/// </remarks>
internal sealed class TableAxes
{
    private const float RowsPerRootMm = 32,
        OffsetMm = 30;

    private readonly float offsetMm,
        rootOffset;

    public TableAxes(Box extentMm, double spacingMm, double shifterMm, double deepestMm)
    {
        SpacingMm = spacingMm;
        (FirstUMm, FirstVMm) = (
            Math.Floor(extentMm.Min.X / spacingMm) * spacingMm,
            Math.Floor(extentMm.Min.Y / spacingMm) * spacingMm
        );

        // A plane is then a whole number of panels.
        CountU = PackedMatrix.RoundUp((int)((extentMm.Max.X - FirstUMm) / spacingMm) + 2, 8);
        CountV = PackedMatrix.RoundUp((int)((extentMm.Max.Y - FirstVMm) / spacingMm) + 2, 4);
        offsetMm = OffsetMm + (float)shifterMm;
        rootOffset = MathF.Sqrt(offsetMm);
        Rows = (int)RowOf((float)deepestMm) + 3;
    }

    public double SpacingMm { get; }

    public double FirstUMm { get; }

    public double FirstVMm { get; }

    public int CountU { get; }

    public int CountV { get; }

    /// <summary>The last one holds no dose.</summary>
    public int Rows { get; }

    public int PlaneSize => CountU * CountV;

    /// <summary>
    /// An odd number of cache lines, so that the rows that one point reads fall in different cache sets.
    /// </summary>
    public int PlaneStride => PlaneSize + 16;

    public float RowOf(float depthMm) => RowsPerRootMm * (MathF.Sqrt(depthMm + offsetMm) - rootOffset);

    public double DepthMm(int row) => Math.Pow(row / (double)RowsPerRootMm + rootOffset, 2) - offsetMm;
}
