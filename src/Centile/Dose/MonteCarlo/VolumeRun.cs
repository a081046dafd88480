using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// The dose in every voxel under one error, as several independent estimates whose spread gives its uncertainty.
/// </summary>
internal sealed class VolumeRun(
    TransportSetup setup,
    double protonsPerHistory,
    Scenario scenario = default,
    bool scoresLet = false
)
{
    private const int Estimates = 8;
    private const long TaskHistories = 1 << 17;

    private readonly float[][] energiesMeV =
    [
        .. Enumerable.Range(0, Estimates).Select(_ => new float[setup.Matter.Grid.Count]),
    ];
    private readonly (float MeV, float MeVKeVPerUm)[] slowing = new (float, float)[
        scoresLet ? setup.Matter.Grid.Count : 0
    ];
    private SpotSource[] current = [];

    public long HistoryCount => (long)(current.Sum(spot => spot.Protons) / protonsPerHistory);

    /// <summary>Brings the run to these spots, transporting only what differs from the last.</summary>
    public VolumeRun Deliver(SpotSource[] spots, WorkSpan? work = null)
    {
        Histories histories = new(current, spots);
        var tasks = Enumerable.Range(0, Estimates).SelectMany(estimate => TasksOf(histories, estimate));
        Nozzle?[] nozzles = new Nozzle?[setup.Workers.Count];

        // Tallies are added in the order of their tasks, whatever thread ran them.
        foreach (var wave in tasks.Chunk(nozzles.Length))
        {
            setup.Workers.For(wave.Length, task =>
            {
                Nozzle nozzle = nozzles[task] ??= setup.NewNozzle(scoresLet);
                nozzle.Fire(wave[task].Shots, scenario);
            });
            for (int task = 0; task < wave.Length; task++)
                Collect(nozzles[task]!.Tally, energiesMeV[wave[task].Estimate]);
            double fired = wave.Sum(task => task.Shots.Sum(shot => shot.End - shot.First));
            work?.Advance(fired * protonsPerHistory / histories.ChangedProtons);
        }

        current = spots;
        return this;
    }

    public Volume DoseGy()
    {
        Volume dose = Summed(_ => 1);
        TensorPrimitives.Max(dose.Values, 0, dose.Values);
        return dose;
    }

    /// <summary>Half the difference between two independent halves of the histories.</summary>
    public Volume NoiseGy() => Summed(estimate => estimate % 2 == 0 ? 1 : -1);

    /// <summary>The dose-averaged LET of primary and secondary protons, in water of unit density.</summary>
    public Volume LetKeVPerUm() =>
        new(setup.Matter.Grid, [.. slowing.Select(voxel => voxel.MeV > 0 ? voxel.MeVKeVPerUm / voxel.MeV : 0)]);

    /// <summary>The root mean square standard error of these voxels, over their mean dose.</summary>
    public double Uncertainty(IReadOnlyCollection<int> voxels)
    {
        double variances = 0;
        double doses = 0;
        foreach (int voxel in voxels)
        {
            double gyPerMeV = Tally.GyPerMeV(setup.Matter, setup.DoseTo, voxel);
            double meanMeV = energiesMeV.Average(estimate => estimate[voxel]);
            double squaresMeV2 = energiesMeV.Sum(estimate => Math.Pow(estimate[voxel] - meanMeV, 2));
            variances += gyPerMeV * gyPerMeV * squaresMeV2 / (Estimates * (Estimates - 1));
            doses += gyPerMeV * meanMeV;
        }

        return doses > 0 ? Math.Sqrt(variances * voxels.Count) / doses : 0;
    }

    private IEnumerable<(int Estimate, List<Shot> Shots)> TasksOf(Histories histories, int estimate)
    {
        long stream = setup.Stream(StreamUse.Volume, estimate);
        IEnumerable<Shot> shots = histories.Shots(stream, Estimates * protonsPerHistory);
        return Histories.InTasks(shots, TaskHistories).Select(task => (estimate, task));
    }

    private Volume Summed(Func<int, float> sign)
    {
        Volume sum = new(setup.Matter.Grid);
        for (int estimate = 0; estimate < Estimates; estimate++)
            TensorPrimitives.MultiplyAdd(energiesMeV[estimate], sign(estimate), sum.Values, sum.Values);
        for (int voxel = 0; voxel < sum.Values.Length; voxel++)
            sum.Values[voxel] *= (float)protonsPerHistory * Tally.GyPerMeV(setup.Matter, setup.DoseTo, voxel);
        return sum;
    }

    private void Collect(Tally tally, float[] sumsMeV)
    {
        TensorPrimitives.Add(sumsMeV, tally.EnergyMeV, sumsMeV);
        for (int voxel = 0; voxel < slowing.Length; voxel++)
        {
            slowing[voxel].MeV += tally.Slowing[voxel].MeV;
            slowing[voxel].MeVKeVPerUm += tally.Slowing[voxel].MeVKeVPerUm;
        }

        tally.Clear();
    }
}
