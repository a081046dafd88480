using System.Numerics;
using Centile.Anatomy;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>The voxels that protons cross and score in, each as an index into a short list of media.</summary>
internal sealed class VoxelMatter
{
    private const double StoppingPowerStep = 0.001,
        HighestStoppingPower = 30;
    private const int FarthestVoxels = 100;

    /// <summary>
    /// Takes over <paramref name="indices"/>, in which 0 is vacuum and 1 the first of <paramref name="media"/>.
    /// </summary>
    public VoxelMatter(VoxelGrid grid, ushort[] indices, IReadOnlyList<Medium> media)
    {
        (Grid, Indices) = (grid, indices);
        SpacingMm = ToVector(grid.SpacingMm);
        SizeMm = ToVector(grid.Bounds.Size);
        MostEventsPerMm = media.Select(NuclearEvents.MostPerMm).DefaultIfEmpty().Max();

        // A flight of s crosses at most 3 + √3 s/spacing faces, so vacuum is crossed in a few leaps.
        float perVoxelMm = Math.Min(SpacingMm.X, Math.Min(SpacingMm.Y, SpacingMm.Z)) / MathF.Sqrt(3);
        Media =
        [
            default,
            .. media,
            .. Enumerable
                .Range(1, FarthestVoxels)
                .Select(voxels => new Medium { ClearMm = Math.Max(0, voxels - 3) * perVoxelMm }),
        ];
        byte[] distances = FacesToMatter();
        for (int voxel = 0; voxel < indices.Length; voxel++)
            indices[voxel] = indices[voxel] == 0 ? (ushort)(media.Count + distances[voxel]) : indices[voxel];
    }

    public VoxelGrid Grid { get; }

    public ushort[] Indices { get; }

    public Medium[] Media { get; }

    public Vector3 SpacingMm { get; }

    public Vector3 SizeMm { get; }

    /// <summary>Per millimetre of water range, in any medium at any energy.</summary>
    public float MostEventsPerMm { get; }

    public ref readonly Medium this[int voxel] => ref Media[Indices[voxel]];

    public static Vector3 ToVector(Vec3 vector) => new((float)vector.X, (float)vector.Y, (float)vector.Z);

    /// <summary>
    /// Each voxel gets the mean stopping power of the CT inside it, and the density and tissue that the calibration has
    /// for that.
    /// </summary>
    public static VoxelMatter Of(PatientModel patient, VoxelGrid grid, Workers workers)
    {
        Volume fine = patient.StoppingPower;
        (int Index, float Share)[][] alongX = Overlaps(0, fine.Grid.CountX, grid.CountX),
            alongY = Overlaps(1, fine.Grid.CountY, grid.CountY),
            alongZ = Overlaps(2, fine.Grid.CountZ, grid.CountZ);
        ushort[] indices = new ushort[grid.Count];
        workers.For(grid.CountZ, z =>
        {
            float[] line = new float[fine.Grid.CountX];
            for (int y = 0; y < grid.CountY; y++)
            {
                Array.Clear(line);
                foreach ((int fineZ, float shareZ) in alongZ[z])
                {
                    foreach ((int fineY, float shareY) in alongY[y])
                        System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(
                            fine.Values.AsSpan(fine.Grid.Index(0, fineY, fineZ), line.Length),
                            shareY * shareZ,
                            line,
                            line
                        );
                }

                for (int x = 0; x < grid.CountX; x++)
                {
                    double mean = 0;
                    foreach ((int fineX, float share) in alongX[x])
                        mean += share * line[fineX];
                    indices[grid.Index(x, y, z)] = (ushort)
                        Math.Round(Math.Min(mean, HighestStoppingPower) / StoppingPowerStep);
                }
            }
        });
        return new(
            grid,
            indices,
            [.. Enumerable.Range(1, indices.Max()).Select(index => Tissue(index * StoppingPowerStep))]
        );

        Medium Tissue(double stoppingPower)
        {
            double densityGPerCc = patient.Calibration.DensityOfStoppingPower(stoppingPower);

            // Below a calibration's first point, the density falls with the stopping power.
            densityGPerCc = Math.Clamp(densityGPerCc, 0.5 * stoppingPower, 2.5 * stoppingPower);
            return new(Composition.OfTissue(densityGPerCc), densityGPerCc, stoppingPower);
        }

        (int, float)[][] Overlaps(int axis, int fineCount, int count) =>
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(cell =>
                    {
                        double width = grid.SpacingMm[axis] / fine.Grid.SpacingMm[axis];
                        double low =
                            (grid.Bounds.Min[axis] - fine.Grid.Bounds.Min[axis]) / fine.Grid.SpacingMm[axis]
                            + cell * width;
                        return Enumerable
                            .Range((int)Math.Floor(low), (int)width + 2)
                            .Where(index => index >= 0 && index < fineCount && index < low + width)
                            .Select(index =>
                                (index, (float)((Math.Min(index + 1, low + width) - Math.Max(index, low)) / width))
                            )
                            .ToArray();
                    }),
            ];
    }

    /// <summary>A plate, wide enough for any field, with its upstream face at z = 0.</summary>
    public static VoxelMatter Slab(Medium medium, double thicknessMm)
    {
        const double WidthMm = 2000,
            LayerMm = 3;
        int layers = (int)Math.Ceiling(thicknessMm / LayerMm);
        return new(
            new(new(0, 0, thicknessMm / layers / 2), new(WidthMm, WidthMm, thicknessMm / layers), 1, 1, layers),
            [.. Enumerable.Repeat((ushort)1, layers)],
            [medium]
        );
    }

    /// <summary>The city-block distance in voxels, by a sweep each way along each axis.</summary>
    private byte[] FacesToMatter()
    {
        byte[] distances = Array.ConvertAll(Indices, index => index == 0 ? (byte)FarthestVoxels : (byte)0);
        foreach (
            (int stride, int count) in (ReadOnlySpan<(int, int)>)
                [(1, Grid.CountX), (Grid.CountX, Grid.CountY), (Grid.CountX * Grid.CountY, Grid.CountZ)]
        )
        {
            for (int first = 0; first < distances.Length; first += stride * count)
            {
                Span<byte> block = distances.AsSpan(first, stride * count);
                for (int i = stride; i < block.Length; i++)
                    block[i] = (byte)Math.Min(block[i], block[i - stride] + 1);
                for (int i = block.Length - stride - 1; i >= 0; i--)
                    block[i] = (byte)Math.Min(block[i], block[i + stride] + 1);
            }
        }

        return distances;
    }
}
