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

    // The inverse square can lift a dose a little above that of the highest voxel.
    private const float Headroom = 1.02f;

    private readonly int pointCount;
    private readonly int rangeCount;

    // For each voxel, the values that it contributes to.
    private readonly int[] starts;
    private readonly (int Row, float Weight)[] readers;

    public RangeReader(TransportSetup setup, ProtonFan fan, Vec3[] pointsMm, double[] rangeErrors)
    {
        pointCount = pointsMm.Length;
        rangeCount = rangeErrors.Length;
        Vec3[] movedMm = new Vec3[pointCount * rangeCount];
        setup.Workers.For(pointCount, point =>
        {
            Ray ray = new(setup.Matter, fan, pointsMm[point]);
            double depthMm = rangeErrors is [0] ? 0 : ray.DepthMm();
            for (int range = 0; range < rangeCount; range++)
                movedMm[range * pointCount + point] = ray.Deeper(depthMm / (1 + rangeErrors[range]) - depthMm);
        });

        PointSampler sampler = new(setup.Matter, movedMm, _ => 1);
        List<(int Voxel, int Row, float Weight)> taps = [];
        for (int row = 0; row < sampler.Count; row++)
        {
            double inverseSquare = Spread(movedMm[row]) / Spread(pointsMm[row % pointCount]);
            for (int corner = 0; corner < PointSampler.Corners; corner++)
            {
                (int voxel, float weight) = sampler[row, corner];
                if (weight > 0)
                    taps.Add((voxel, row, (float)inverseSquare * weight));
            }
        }

        // A counting sort by voxel.
        starts = new int[setup.Matter.Grid.Count + 1];
        readers = new (int, float)[taps.Count];
        foreach ((int voxel, _, _) in taps)
            starts[voxel]++;
        for (int voxel = 1; voxel < starts.Length; voxel++)
            starts[voxel] += starts[voxel - 1];
        foreach ((int voxel, int row, float weight) in taps)
            readers[--starts[voxel]] = (row, weight);

        double Spread(Vec3 pointMm) => fan.Spread(fan.ToFan(pointMm).Z);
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
        float highest = Headroom * inVoxels.Unit * SparseDose.TopLevel;
        for (int range = 0; range < rangeCount; range++)
            doses[range] = new(values.AsSpan(range * pointCount, pointCount), highest, ref random, scratch);
        return doses;
    }

    /// <summary>The line from the source through a point, walked in steps from that point.</summary>
    private readonly struct Ray
    {
        private readonly VoxelMatter matter;
        private readonly Vec3 pointMm;
        private readonly Vec3 stepMm;

        public Ray(VoxelMatter matter, ProtonFan fan, Vec3 pointMm)
        {
            this.matter = matter;
            this.pointMm = pointMm;
            Vec3 inFan = fan.ToFan(pointMm);
            stepMm = fan.ToPatient(inFan.X, inFan.Y, inFan.Z + StepMm) - pointMm;
        }

        /// <summary>The point's water-equivalent depth.</summary>
        public double DepthMm()
        {
            double depthMm = 0;
            for (int step = 0; WaterMm(-step - 0.5) is { } waterMm; step++)
                depthMm += waterMm;
            return depthMm;
        }

        /// <summary>
        /// The place that much water further on, or further back if negative. A ray that leaves the patient first is
        /// read at the last matter on it.
        /// </summary>
        public Vec3 Deeper(double byWaterMm)
        {
            int sign = Math.Sign(byWaterMm);
            double leftMm = Math.Abs(byWaterMm);
            double steps = 0;
            for (int step = 0; leftMm > 0 && WaterMm(sign * (step + 0.5)) is { } waterMm; step++)
            {
                if (waterMm > 0)
                    steps = step + Math.Min(1, leftMm / waterMm);
                leftMm -= waterMm;
            }

            return pointMm + sign * steps * stepMm;
        }

        /// <summary>The water-equivalent length of the step whose middle lies there; null outside the grid.</summary>
        private double? WaterMm(double steps)
        {
            VoxelGrid grid = matter.Grid;
            Vec3 at = grid.ToVoxels(pointMm + steps * stepMm) + Vec3.All(0.5);
            bool isInside =
                at is { X: >= 0, Y: >= 0, Z: >= 0 } && at.X < grid.CountX && at.Y < grid.CountY && at.Z < grid.CountZ;
            return isInside ? matter[grid.Index((int)at.X, (int)at.Y, (int)at.Z)].StoppingPower * stepMm.Length : null;
        }
    }
}
