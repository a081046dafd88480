using System.Numerics;

namespace Centile.IO.Dicom;

/// <summary>Evenly spaced slices that stand for stored ones, which may be uneven or have gaps.</summary>
internal sealed class SliceStack
{
    /// <summary>Positions are often rounded to 0.1 mm, so two that differ by no more are the same.</summary>
    public const double SamePositionMm = 0.1001;

    private const double FinestResampledMm = 0.5;

    private readonly double[] storedZMm;

    /// <param name="storedZMm">At least two positions, rising.</param>
    public SliceStack(double[] storedZMm)
    {
        this.storedZMm = storedZMm;
        GapsMm = [.. storedZMm.Zip(storedZMm.Skip(1), (low, high) => high - low)];
        double spanMm = storedZMm[^1] - storedZMm[0];
        double meanGapMm = spanMm / GapsMm.Count;
        double toleranceMm = Math.Min(SamePositionMm, meanGapMm / 5);
        IsEven = storedZMm
            .Index()
            .All(slice => Math.Abs(slice.Item - FirstZMm - slice.Index * meanGapMm) <= toleranceMm);

        // The finest stored spacing keeps the detail where the scan has it, which is around the target.
        int steps = IsEven ? GapsMm.Count : (int)Math.Round(spanMm / Math.Max(GapsMm.Min(), FinestResampledMm));
        Count = Math.Clamp(steps + 1, 2, Limits.CtSlices);
        SpacingMm = spanMm / (Count - 1);
    }

    public double FirstZMm => storedZMm[0];

    public double SpacingMm { get; }

    public int Count { get; }

    public bool IsEven { get; }

    /// <summary>From each stored slice to the next.</summary>
    public IReadOnlyList<double> GapsMm { get; }

    /// <summary>
    /// Turns the stored slices, one after the other in <paramref name="stored"/>, into the even ones, linearly in z.
    /// </summary>
    public T[] Resample<T>(T[] stored, Func<float, T> fromFloat)
        where T : INumber<T>
    {
        if (IsEven)
            return stored;

        int size = stored.Length / storedZMm.Length;
        T[] even = new T[size * Count];
        for (int slice = 0, below = 0; slice < Count; slice++)
        {
            double z = FirstZMm + slice * SpacingMm;
            while (below < GapsMm.Count - 1 && storedZMm[below + 1] <= z)
                below++;
            float fraction = (float)((z - storedZMm[below]) / GapsMm[below]);
            for (int pixel = 0, low = below * size; pixel < size; pixel++, low++)
                even[slice * size + pixel] = fromFloat(
                    float.Lerp(float.CreateChecked(stored[low]), float.CreateChecked(stored[low + size]), fraction)
                );
        }

        return even;
    }

    /// <summary>Refuses a volume that no array or no memory of this machine can hold.</summary>
    public void RequireRoom(ImagePlane plane, int voxelBytes, string source)
    {
        long voxels = (long)plane.Rows * plane.Columns * Math.Max(Count, storedZMm.Length);
        if (voxels > Array.MaxLength || voxels * voxelBytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 2)
        {
            throw new InputException(
                $"{source}: {plane.Columns} × {plane.Rows} × {Count} voxels do not fit in memory. "
                    + "Export a smaller region or a coarser grid."
            );
        }
    }
}
