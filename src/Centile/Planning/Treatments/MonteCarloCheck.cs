using Centile.Anatomy;
using Centile.Courses;
using Centile.Delivery;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Evaluation;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Planning;

/// <summary>How well a plan's nominal pencil beam dose agrees with a quick Monte Carlo one.</summary>
/// <param name="GammaPassRate">At 3 % and 2 mm, inside the body and above 10 % of the maximum.</param>
/// <param name="TargetMeanDifference">The targets' mean dose by Monte Carlo, over the pencil beam's, less one.</param>
internal sealed record MonteCarloCheck(double GammaPassRate, double TargetMeanDifference)
{
    // The tolerance limit of AAPM TG-218.
    private const double LeastPassRate = 0.95,
        GreatestDifference = 0.02;

    public bool IsPoor => GammaPassRate < LeastPassRate || Math.Abs(TargetMeanDifference) > GreatestDifference;

    internal IEnumerable<string> Warnings =>
        IsPoor
            ?
            [
                $"The pencil beam agrees poorly with Monte Carlo for this plan, as happens behind bone, "
                    + $"air or a range shifter. Set engine: {CorrectedDose.Name} or {MonteCarloDose.Name} "
                    + "in the protocol.",
            ]
            : [];

    /// <summary>Null unless the treatment is a proton plan whose dose a quicker engine computed.</summary>
    public static MonteCarloCheck? Of(Treatment treatment, PreparedCase prepared, Job job)
    {
        if (treatment.Plan is not PbsPlan || prepared.Protocol.Engine != ProtonEngine.PencilBeam)
            return null;
        DoseRequest request = DoseRequest.For(prepared, treatment.Machine);
        SummedDose monteCarlo = new([
            .. treatment.Parts.Select(part => DoseOf(part.Patient, (PbsPlan)part.Plan, request, job)),
        ]);
        Volume pencilBeamGy = treatment.UnadjustedGy ?? treatment.NominalGy.Value;
        return Of(pencilBeamGy, monteCarlo, prepared.Model.Body, prepared.Structures.AllTargets, job.Workers);
    }

    /// <summary>The Monte Carlo dose that the check needs, for the plan or for a part of it.</summary>
    public static IPlanDose DoseOf(PatientModel patient, PbsPlan plan, DoseRequest request, Job job) =>
        PlanDoses.For(
            patient,
            plan,
            request with { Engine = MonteCarloDose.Name, MonteCarlo = MonteCarloSettings.ForChecks },
            job
        );

    /// <summary>
    /// Null where there is no dose to compare. Both doses are smoothed alike, so that noise fails no voxel.
    /// </summary>
    public static MonteCarloCheck? Of(
        Volume pencilBeamGy,
        IPlanDose monteCarlo,
        Region body,
        Region targets,
        Workers workers
    )
    {
        VoxelGrid grid = pencilBeamGy.Grid;
        bool[] isInside = new bool[grid.Count];
        workers.For(grid.CountZ, z =>
        {
            for (int voxel = grid.Index(0, 0, z); voxel < grid.Index(0, 0, z + 1); voxel++)
                isInside[voxel] = body.Contains(grid.Centre(voxel));
        });
        Volume exactGy = Smoothed(monteCarlo.OnGrid(grid, Scenario.Nominal), isInside, workers);
        Volume quickGy = Smoothed(pencilBeamGy, isInside, workers);
        Vec3[] inTargets = SamplePoints.Of(targets, workers, Math.Cbrt(targets.VolumeCc / 10), null).PositionsMm;
        MonteCarloCheck check = new(
            new GammaTest(0.03, 2).PassRate(exactGy, quickGy, body.Contains, workers),
            inTargets.Sum(point => (double)exactGy.Sample(point))
                / inTargets.Sum(point => (double)quickGy.Sample(point))
                - 1
        );
        return double.IsFinite(check.GammaPassRate + check.TargetMeanDifference) ? check : null;
    }

    public string Describe() =>
        Invariant(
            $"Against Monte Carlo, the nominal pencil beam dose passes 3 %/2 mm in {100 * GammaPassRate:0.0} % "
                + $"of the voxels, and Monte Carlo's mean target dose differs by "
                + $"{100 * TargetMeanDifference:+0.0;-0.0;0.0} %."
        );

    /// <summary>By (1, 2, 1)/4 along each axis, with no dose outside the body.</summary>
    private static Volume Smoothed(Volume doseGy, bool[] isInside, Workers workers)
    {
        float[] values = [.. doseGy.Values.Select((gy, voxel) => isInside[voxel] ? gy : 0)];
        VoxelGrid grid = doseGy.Grid;
        int slice = grid.CountX * grid.CountY;
        (int Stride, int Count)[] axes = [(1, grid.CountX), (grid.CountX, grid.CountY), (slice, grid.CountZ)];
        foreach ((int stride, int count) in axes)
        {
            float[] before = [.. values];
            workers.For(grid.CountZ, z =>
            {
                for (int voxel = z * slice; voxel < (z + 1) * slice; voxel++)
                {
                    int at = voxel / stride % count;
                    float previous = before[at > 0 ? voxel - stride : voxel];
                    float next = before[at < count - 1 ? voxel + stride : voxel];
                    values[voxel] = (previous + 2 * before[voxel] + next) / 4;
                }
            });
        }

        return new(grid, values);
    }
}
