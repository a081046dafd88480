using System.IO.Compression;
using Centile.Geometry;
using Centile.IO.Output;
using Centile.Jobs;

namespace Centile.IO.Results;

/// <summary>A volume made small for the report. <c>volume.js</c> unpacks it.</summary>
/// <param name="OriginMm">The centre of the first voxel.</param>
/// <param name="SpacingMm">Along x, y and z.</param>
/// <param name="Counts">Along x, y and z.</param>
/// <param name="Step">Values are rounded to whole multiples of this.</param>
/// <param name="Data">
/// Gzip of each multiple's difference from the one before, with its sign in the lowest bit: all low bytes, then all
/// high bytes.
/// </param>
internal sealed record PackedVolume(double[] OriginMm, double[] SpacingMm, double[] Counts, double Step, byte[] Data)
{
    /// <summary>So that any difference, with its sign, fits 16 bits.</summary>
    private const int HighestLevel = 16_000;

    public static PackedVolume Of(VoxelGrid grid, double step, Func<Vec3, double> valueAt, Workers workers)
    {
        var levels = new short[grid.Count];
        workers.For(
            grid.CountZ,
            z =>
            {
                for (int y = 0; y < grid.CountY; y++)
                {
                    for (int x = 0; x < grid.CountX; x++)
                    {
                        double level = Math.Round(valueAt(grid.Centre(x, y, z)) / step);
                        levels[grid.Index(x, y, z)] = (short)Math.Clamp(level, -HighestLevel, HighestLevel);
                    }
                }
            }
        );

        var bytes = new byte[2 * levels.Length];
        for (int i = 0; i < levels.Length; i++)
        {
            int change = levels[i] - (i == 0 ? 0 : levels[i - 1]);
            int folded = (change << 1) ^ (change >> 31);
            (bytes[i], bytes[levels.Length + i]) = ((byte)folded, (byte)(folded >> 8));
        }

        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return new(
            JsonText.Axes(grid.OriginMm),
            JsonText.Axes(grid.SpacingMm),
            [grid.CountX, grid.CountY, grid.CountZ],
            step,
            packed.ToArray()
        );
    }

    /// <summary>Itself, or on coarser voxels if it is larger than this.</summary>
    public PackedVolume Within(int mostBytes)
    {
        if (Data.Length <= mostBytes)
            return this;
        Volume values = Unpacked();
        return Within(
            values.Grid,
            values.Grid.Bounds,
            mostBytes,
            Step,
            at => values.SampleClamped(at),
            Workers.OneThread
        );
    }

    public Volume Unpacked()
    {
        (Vec3 originMm, Vec3 spacingMm) = (Vec3.From(axis => OriginMm[axis]), Vec3.From(axis => SpacingMm[axis]));
        Volume values = new(new(originMm, spacingMm, (int)Counts[0], (int)Counts[1], (int)Counts[2]));
        var bytes = new byte[2 * values.Grid.Count];
        using (var gzip = new GZipStream(new MemoryStream(Data), CompressionMode.Decompress))
            gzip.ReadExactly(bytes);
        for (int i = 0, level = 0; i < values.Values.Length; i++)
        {
            int folded = bytes[i] | (bytes[values.Values.Length + i] << 8);
            level += (folded >> 1) ^ -(folded & 1);
            values.Values[i] = (float)(Step * level);
        }

        return values;
    }

    /// <summary>
    /// The part of a volume inside a box, on its own voxels, or on coarser ones if it would be too large.
    /// </summary>
    public static PackedVolume Within(
        VoxelGrid source,
        Box box,
        int mostBytes,
        double step,
        Func<Vec3, double> valueAt,
        Workers workers
    )
    {
        const double MostVoxels = 8e6;
        Vec3 low = Vec3.Max(source.ToVoxels(box.Min), Vec3.Zero);
        Vec3 origin = Vec3.Min(source.Centre((int)low.X, (int)low.Y, (int)low.Z), source.Centre(source.Count - 1));
        Vec3 size = Vec3.Max(Vec3.Min(box.Max, source.Bounds.Max) - origin, Vec3.Zero);
        for (double finestMm = 0.8; ; finestMm *= 1.25)
        {
            Vec3 spacing = Vec3.Max(source.SpacingMm, Vec3.All(finestMm));
            int Count(int axis) => (int)(size[axis] / spacing[axis]) + 1;
            if ((double)Count(0) * Count(1) * Count(2) > MostVoxels)
                continue;

            PackedVolume packed = Of(new(origin, spacing, Count(0), Count(1), Count(2)), step, valueAt, workers);
            if (packed.Data.Length <= mostBytes)
                return packed;
        }
    }
}
