using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>Reads one beam's error-free spot doses at points under range errors.</summary>
/// <remarks>
/// Under a range error ε a point lies at the water depth d/(1 + ε), so it gets the dose that its ray has at that depth
/// without the error. That place is a few millimetres up or down the ray.
/// </remarks>
internal sealed class RangeReader
{
    private const double StepMm = 1;

    private readonly int pointCount,
        rangeCount;

    // For each voxel, the values that it contributes to.
    private readonly int[] starts;
    private readonly (int Row, float Weight)[] readers;

    public RangeReader(TransportSetup setup, ProtonFan fan, Vec3[] pointsMm, double[] rangeErrors)
    {
        (pointCount, rangeCount) = (pointsMm.Length, rangeErrors.Length);
        Vec3[] movedMm = new Vec3[pointCount * rangeCount];
        setup.Workers.For(pointCount, point =>
            Move(setup.Matter, fan, pointsMm[point], rangeErrors, (range, at) =>
                movedMm[range * pointCount + point] = at
            )
        );

        PointSampler sampler = new(setup.Matter, movedMm, _ => 1);
        (int Voxel, (int, float) Reader)[] all =
        [
            .. from row in Enumerable.Range(0, sampler.Count)
            let spread = fan.Spread(fan.ToFan(movedMm[row]).Z) / fan.Spread(fan.ToFan(pointsMm[row % pointCount]).Z)
            from corner in Enumerable.Range(0, PointSampler.Corners)
            where sampler[row, corner].Weight > 0
            select (sampler[row, corner].Voxel, (row, (float)spread * sampler[row, corner].Weight)),
        ];
        (starts, readers) = (new int[setup.Matter.Grid.Count + 1], new (int, float)[all.Length]);
        foreach ((int voxel, _) in all)
            starts[voxel]++;
        for (int voxel = 1; voxel < starts.Length; voxel++)
            starts[voxel] += starts[voxel - 1];
        foreach ((int voxel, (int, float) reader) in all)
            readers[--starts[voxel]] = reader;
    }

    /// <summary>
    /// One dose for each range error. <paramref name="values"/> has a zero for each point and error, and is left so.
    /// </summary>
    public SparseDose[] Read(SparseDose inVoxels, RandomStream random, float[] values, List<uint> scratch)
    {
        int voxel = 0;
        foreach (uint entry in inVoxels.Entries)
        {
            voxel += (int)(entry >> SparseDose.LevelBits);
            float dose = (int)(entry & SparseDose.TopLevel) * inVoxels.Unit;
            foreach ((int row, float weight) in readers.AsSpan(starts[voxel]..starts[voxel + 1]))
                values[row] += weight * dose;
        }

        SparseDose[] doses = new SparseDose[rangeCount];
        for (int range = 0; range < rangeCount; range++)
            doses[range] = new(
                values.AsSpan(range * pointCount, pointCount),
                1.02f * inVoxels.Unit * SparseDose.TopLevel,
                ref random,
                scratch
            );
        return doses;
    }

    private static void Move(
        VoxelMatter matter,
        ProtonFan fan,
        Vec3 pointMm,
        double[] rangeErrors,
        Action<int, Vec3> found
    )
    {
        Vec3 inFan = fan.ToFan(pointMm),
            along = fan.ToPatient(inFan.X, inFan.Y, inFan.Z + StepMm) - pointMm;
        double? WaterMm(double steps)
        {
            Vec3 at = matter.Grid.ToVoxels(pointMm + steps * along) + Vec3.All(0.5);
            bool isInside =
                at is { X: >= 0, Y: >= 0, Z: >= 0 }
                && at.X < matter.Grid.CountX
                && at.Y < matter.Grid.CountY
                && at.Z < matter.Grid.CountZ;
            return isInside
                ? matter[matter.Grid.Index((int)at.X, (int)at.Y, (int)at.Z)].StoppingPower * along.Length
                : null;
        }

        double depthMm = 0;
        for (int step = 0; rangeErrors is not [0] && WaterMm(-step - 0.5) is { } waterMm; step++)
            depthMm += waterMm;
        for (int range = 0; range < rangeErrors.Length; range++)
        {
            // A ray that leaves the patient first is read at the last matter on it.
            (double leftMm, int sign, double steps) = (
                Math.Abs(depthMm / (1 + rangeErrors[range]) - depthMm),
                -Math.Sign(rangeErrors[range]),
                0
            );
            for (int step = 0; leftMm > 0 && WaterMm(sign * (step + 0.5)) is { } waterMm; step++, leftMm -= waterMm)
                steps = waterMm > 0 ? step + Math.Min(1, leftMm / waterMm) : steps;
            found(range, pointMm + sign * steps * along);
        }
    }
}
