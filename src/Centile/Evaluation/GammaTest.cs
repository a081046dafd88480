using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>
/// The global gamma test in 3D (Low et al., Med Phys 25, 1998), over the reference's voxels above a threshold.
/// </summary>
/// <param name="DoseShare">The dose tolerance, as a share of the reference's maximum.</param>
/// <param name="DistanceMm">The distance to agreement.</param>
/// <param name="ThresholdShare">Of the reference's maximum.</param>
internal sealed record GammaTest(double DoseShare, double DistanceMm, double ThresholdShare = 0.1)
{
    private const int StepsPerDistance = 5;

    /// <summary>The share of the counted voxels that pass; NaN when there are none.</summary>
    public double PassRate(Volume referenceGy, Volume evaluatedGy, Func<Vec3, bool> counts, Workers workers)
    {
        VoxelGrid grid = referenceGy.Grid;
        double maximumGy = referenceGy.Values.Max(),
            toleranceGy = DoseShare * maximumGy;
        (Vec3 OffsetMm, double AllowedGy)[] ball = Ball(toleranceGy);
        (int Counted, int Passed)[] slices = new (int, int)[grid.CountZ];
        workers.For(grid.CountZ, z =>
        {
            for (int voxel = grid.Index(0, 0, z); voxel < grid.Index(0, 0, z + 1); voxel++)
            {
                if (referenceGy.Values[voxel] <= ThresholdShare * maximumGy || !counts(grid.Centre(voxel)))
                    continue;
                slices[z].Counted++;
                slices[z].Passed += Passes(grid.Centre(voxel), referenceGy.Values[voxel]) ? 1 : 0;
            }
        });
        return (double)slices.Sum(slice => slice.Passed) / slices.Sum(slice => slice.Counted);

        // Once the difference has changed its sign inside the ball, it is zero somewhere in it.
        bool Passes(Vec3 centreMm, float wantedGy)
        {
            bool startsAbove = evaluatedGy.Sample(centreMm) > wantedGy;
            foreach ((Vec3 offsetMm, double allowedGy) in ball)
            {
                float differenceGy = evaluatedGy.Sample(centreMm + offsetMm) - wantedGy;
                if (Math.Abs(differenceGy) <= allowedGy || differenceGy > 0 != startsAbove)
                    return true;
            }

            return false;
        }
    }

    /// <summary>
    /// Offsets within the distance, nearest first, each with the dose difference that keeps gamma at 1.
    /// </summary>
    private (Vec3 OffsetMm, double AllowedGy)[] Ball(double toleranceGy)
    {
        double[] steps =
        [
            .. Enumerable
                .Range(-StepsPerDistance, 2 * StepsPerDistance + 1)
                .Select(step => (double)step / StepsPerDistance),
        ];
        return
        [
            .. from x in steps
            from y in steps
            from z in steps
            let offset = new Vec3(x, y, z)
            where offset.Length <= 1
            orderby offset.Length
            select (DistanceMm * offset, toleranceGy * Math.Sqrt(Math.Max(0, 1 - offset.Dot(offset)))),
        ];
    }
}
