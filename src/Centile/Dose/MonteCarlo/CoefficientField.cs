using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// Up to 15 coefficients in each voxel of a box, side by side. A sixteenth number is 1 in the voxels that have values
/// and 0 in vacuum. Blurring and interpolating carry it along and divide by it, so vacuum dilutes nothing.
/// </summary>
internal sealed class CoefficientField(VoxelGrid grid, float[] values)
{
    public const int Width = 16;

    private const int Presence = Width - 1;

    /// <summary>A point with less than this share of its neighbours in matter lies outside the patient.</summary>
    private const float LeastPresence = 0.05f;

    public CoefficientField(VoxelGrid grid)
        : this(grid, LargeTables.New<float>(checked(Width * grid.Count))) { }

    public float[] Values => values;

    public Span<float> this[int voxel] => values.AsSpan(Width * voxel, Width);

    /// <summary>
    /// Adds <paramref name="factor"/> times the <see cref="Width"/> numbers of one voxel to another's.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(ReadOnlySpan<float> source, float factor, Span<float> sums)
    {
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<float, Vector<float>>(source[..Width]);
        Span<Vector<float>> to = MemoryMarshal.Cast<float, Vector<float>>(sums[..Width]);
        for (int i = 0; i < Width / Vector<float>.Count; i++)
            to[i] = Vector.MultiplyAddEstimate(from[i], new(factor), to[i]);
    }

    public void MarkPresent(int voxel) => this[voxel][Presence] = 1;

    /// <summary>The field with a Gaussian's noise reduction, but without the flattening of its peaks.</summary>
    /// <remarks>
    /// A blur G takes ½σ² times the curvature off a peak. Adding back the blurred residual, G y + G (y − G y), cancels
    /// that to second order (Tukey's twicing).
    /// </remarks>
    public void Smooth(double sigmaMm, Workers workers)
    {
        float[] once = [.. values];
        Blur(once, sigmaMm, workers);
        for (int i = 0; i < values.Length; i++)
            values[i] -= i % Width == Presence ? 0 : once[i];
        Blur(values, sigmaMm, workers);
        for (int i = 0; i < values.Length; i++)
            values[i] += i % Width == Presence ? 0 : once[i];
    }

    /// <summary>Writes the coefficients at a point, by trilinear interpolation; zeros where there are none.</summary>
    public void Read(Vec3 pointMm, Span<float> coefficients)
    {
        coefficients.Clear();
        Vec3 at = grid.ToVoxels(pointMm);
        bool isBetweenCentres =
            at is { X: >= 0, Y: >= 0, Z: >= 0 }
            && at.X < grid.CountX - 1
            && at.Y < grid.CountY - 1
            && at.Z < grid.CountZ - 1;
        if (!isBetweenCentres)
            return;
        (int x, int y, int z) = ((int)at.X, (int)at.Y, (int)at.Z);
        Vector3 past = new((float)(at.X - x), (float)(at.Y - y), (float)(at.Z - z));
        for (int corner = 0; corner < 8; corner++)
        {
            (int alongX, int alongY, int alongZ) = (corner & 1, (corner >> 1) & 1, corner >> 2);
            Vector3 shares = Vector3.Abs(Vector3.One - new Vector3(alongX, alongY, alongZ) - past);
            AddScaled(
                this[grid.Index(x + alongX, y + alongY, z + alongZ)],
                shares.X * shares.Y * shares.Z,
                coefficients
            );
        }

        float presence = coefficients[Presence];
        TensorPrimitives.Multiply(coefficients, presence < LeastPresence ? 0 : 1 / presence, coefficients);
    }

    /// <summary>In place. The same voxels have values before and after.</summary>
    private void Blur(float[] field, double sigmaMm, Workers workers)
    {
        const double ReachInSigmas = 2.5;
        int reach = (int)Math.Ceiling(ReachInSigmas * sigmaMm / grid.SpacingMm.X);
        float[] kernel =
        [
            .. Enumerable
                .Range(-reach, 2 * reach + 1)
                .Select(step => (float)Math.Exp(-0.5 * Math.Pow(step * grid.SpacingMm.X / sigmaMm, 2))),
        ];
        bool[] isPresent = [.. Enumerable.Range(0, grid.Count).Select(voxel => field[Width * voxel + Presence] > 0)];
        int row = Width * grid.CountX;
        int plane = row * grid.CountY;
        float[][] scratches = workers.Scratch(() => new float[row * Math.Max(grid.CountY, grid.CountZ)]);
        workers.For(grid.CountZ, (z, worker) =>
        {
            for (int y = 0; y < grid.CountY; y++)
                Convolve(field.AsSpan(z * plane + y * row), grid.CountX, Width, Width, kernel, scratches[worker]);
            Convolve(field.AsSpan(z * plane), grid.CountY, row, row, kernel, scratches[worker]);
        });
        workers.For(grid.CountY, (y, worker) =>
            Convolve(field.AsSpan(y * row), grid.CountZ, row, plane, kernel, scratches[worker])
        );
        workers.For(grid.CountZ, z =>
        {
            for (int voxel = grid.Index(0, 0, z); voxel < grid.Index(0, 0, z + 1); voxel++)
            {
                Span<float> numbers = field.AsSpan(Width * voxel, Width);
                TensorPrimitives.Multiply(numbers, isPresent[voxel] ? 1 / numbers[Presence] : 0, numbers);
            }
        });
    }

    /// <summary>Along <paramref name="count"/> runs of numbers that lie <paramref name="stride"/> apart.</summary>
    private static void Convolve(Span<float> runs, int count, int length, int stride, float[] kernel, float[] scratch)
    {
        for (int run = 0; run < count; run++)
            runs.Slice(run * stride, length).CopyTo(scratch.AsSpan(run * length));
        int reach = kernel.Length / 2;
        for (int run = 0; run < count; run++)
        {
            Span<float> sums = runs.Slice(run * stride, length);
            sums.Clear();
            for (int other = Math.Max(0, run - reach); other <= Math.Min(count - 1, run + reach); other++)
                TensorPrimitives.MultiplyAdd(
                    scratch.AsSpan(other * length, length),
                    kernel[other - run + reach],
                    sums,
                    sums
                );
        }
    }
}
