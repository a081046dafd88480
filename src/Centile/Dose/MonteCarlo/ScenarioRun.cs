using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Centile.Courses;
using Centile.Geometry;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary>
/// The doses at fixed points under every error of a grid, each from its own protons, in two independent halves.
/// </summary>
internal sealed class ScenarioRun
{
    // The square root gives the least mean variance. A lower power costs little more, and keeps the rare courses,
    // which decide the percentiles, from being much noisier than the rest.
    private const double AllocationPower = 0.4,
        LeastShareOfMean = 0.01;

    private readonly TransportSetup setup;
    private readonly ScenarioSet grid;
    private readonly Vec3[] probesMm;
    private readonly double[] protonsPerHistory;
    private readonly Dictionary<Vec3, int> places;
    private readonly PointSampler sampler;
    private readonly float[][] dosesGy;
    private readonly Half[][] noisesGy;

    /// <summary>
    /// Prepares for a course dose as precise as one dose whose histories each stand for
    /// <paramref name="protonsPerHistory"/>.
    /// </summary>
    public ScenarioRun(
        TransportSetup setup,
        ScenarioSet grid,
        IEnumerable<Vec3> pointsMm,
        Vec3[] probesMm,
        double protonsPerHistory
    )
    {
        (this.setup, this.grid, this.probesMm) = (setup, grid, probesMm);
        this.protonsPerHistory = [.. Efforts(grid).Select(effort => protonsPerHistory / effort)];
        Vec3[] distinct = [.. pointsMm.Union(probesMm)];
        places = distinct.Index().ToDictionary(point => point.Item, point => point.Index);
        sampler = new(setup.Matter, distinct, voxel => Tally.GyPerMeV(setup.Matter, setup.DoseTo, voxel));
        LargeTables.Collect((double)distinct.Length * grid.Count);
        dosesGy = [.. this.protonsPerHistory.Select(_ => new float[distinct.Length])];
        noisesGy = [.. this.protonsPerHistory.Select(_ => new Half[distinct.Length])];
    }

    public SpotSource[] Spots { get; private set; } = [];

    public long HistoryCount => (long)(Spots.Sum(spot => spot.Protons) * protonsPerHistory.Sum(each => 1 / each));

    /// <summary>
    /// Each scenario's histories, over those of one dose that is as precise as the course doses are to be.
    /// </summary>
    /// <remarks>
    /// With efforts aⱼ and mean square weights wⱼ, a course has Σ wⱼ/aⱼ times that dose's variance, which is set to 1.
    /// </remarks>
    public static double[] Efforts(ScenarioSet grid)
    {
        if (grid.MeanSquareWeights is not { } weights)
            return [.. Enumerable.Repeat(1.0, grid.Count)];
        double least = LeastShareOfMean * weights.Average();
        double[] shares = [.. weights.Select(weight => Math.Pow(weight + least, AllocationPower))];
        double variance = weights.Zip(shares, (weight, share) => weight / share).Sum();
        return [.. shares.Select(share => share * variance)];
    }

    public bool Holds(ScenarioSet scenarios, Vec3[] pointsMm) =>
        scenarios.Listed.SequenceEqual(grid.Listed)
        && pointsMm.All(places.ContainsKey);

    /// <summary>Brings every scenario to these spots, transporting only what differs from the last.</summary>
    public ScenarioRun Deliver(SpotSource[] spots, WorkSpan? work = null)
    {
        Histories histories = new(Spots, spots);
        Checkpoints kept = setup.Job.Checkpoints;
        string[]? keys = CheckpointKeys(spots);
        int[] missingShares =
            keys is null || setup.Job.Share is not { Index: not null } share
                ? []
                :
                [
                    .. Enumerable
                        .Range(0, keys.Length)
                        .Where(i => !kept.Has(keys[i]))
                        .Select(i => i % share.Count)
                        .Distinct(),
                ];
        if (missingShares.Length > 0 && setup.Job.Share?.Index < 0)
        {
            // The folder is made here, before the jobs race to do it.
            kept.Save<int>("shares", missingShares);
            throw new ShareDoneException(missingShares);
        }

        int[] largestFirst =
            histories.ChangedProtons == 0
                ? []
                : [.. Enumerable.Range(0, grid.Count).OrderBy(scenario => protonsPerHistory[scenario])];
        (Nozzle Nozzle, float[] First, float[] Second)?[] scratches = new (Nozzle, float[], float[])?[
            setup.Workers.Count
        ];
        double all = protonsPerHistory.Sum(each => 1 / each);
        setup.Workers.For(largestFirst.Length, (task, worker) =>
        {
            int scenario = largestFirst[task];
            double part = 1 / protonsPerHistory[scenario] / all;
            bool isOfOthers = setup.Job.Share is { Index: >= 0 } own && scenario % own.Count != own.Index;
            if (keys is not null && (isOfOthers || TryLoad(keys[scenario], scenario)))
            {
                work?.Skip(part);
            }
            else
            {
                Add(
                    histories,
                    scenario,
                    scratches[worker] ??= (setup.NewNozzle(), new float[sampler.Count], new float[sampler.Count])
                );
                if (keys is not null)
                    kept.Save<byte>(
                        keys[scenario],
                        [
                            .. MemoryMarshal.AsBytes(dosesGy[scenario].AsSpan()),
                            .. MemoryMarshal.AsBytes(noisesGy[scenario].AsSpan()),
                        ]
                    );
                work?.Advance(part);
            }
        });
        Spots = spots;
        return keys is not null && setup.Job.Share?.Index >= 0 ? throw new ShareDoneException(missingShares) : this;
    }

    public float[] DosesGy(Vec3[] pointsMm) =>
        Gather(pointsMm, (scenario, place) => Math.Max(0, dosesGy[scenario][place]));

    public float[] NoisesGy(Vec3[] pointsMm) => Gather(pointsMm, (scenario, place) => (float)noisesGy[scenario][place]);

    /// <summary>
    /// The root mean square standard error of the courses' doses at the probes, over the mean dose there.
    /// </summary>
    public double Uncertainty(double[] meanSquareWeights)
    {
        if (probesMm.Length == 0)
            return 0;
        double Weighted(float[] values, Func<float, double> of) =>
            values.Chunk(probesMm.Length).Zip(meanSquareWeights, (row, weight) => weight * row.Average(of)).Sum();
        return Math.Sqrt(Weighted(NoisesGy(probesMm), gy => gy * gy))
            / (Weighted(DosesGy(probesMm), gy => gy) / meanSquareWeights.Sum());
    }

    /// <summary>
    /// Only the first delivery to an evaluation's grid is worth its disk: later ones are small changes, and exact
    /// courses have checkpoints of their own.
    /// </summary>
    private string[]? CheckpointKeys(SpotSource[] spots)
    {
        if (
            Spots.Length > 0
            || grid.Count == 1
            || grid.IsOfExactCourses
            || setup.Job.Checkpoints == Checkpoints.None
        )
            return null;
        string name = ScenarioCheckpoints.NameOf(setup, spots, grid, places.Keys, protonsPerHistory);
        return [.. Enumerable.Range(0, grid.Count).Select(scenario => $"{name}-{scenario}")];
    }

    private bool TryLoad(string key, int scenario)
    {
        if (setup.Job.Checkpoints.Load<byte>(key) is not { } bytes)
            return false;
        Span<byte> doses = MemoryMarshal.AsBytes(dosesGy[scenario].AsSpan());
        bytes.AsSpan(0, doses.Length).CopyTo(doses);
        bytes.AsSpan(doses.Length).CopyTo(MemoryMarshal.AsBytes(noisesGy[scenario].AsSpan()));
        return true;
    }

    private void Add(Histories histories, int scenario, (Nozzle, float[], float[]) scratch)
    {
        (Nozzle nozzle, float[] first, float[] second) = scratch;
        Transport(histories, scenario, 0, nozzle, first);
        Transport(histories, scenario, 1, nozzle, second);
        TensorPrimitives.Add(dosesGy[scenario], first, dosesGy[scenario]);
        TensorPrimitives.Add(dosesGy[scenario], second, dosesGy[scenario]);
        TensorPrimitives.Subtract(first, second, first);
        TensorPrimitives.ConvertToSingle(noisesGy[scenario], second);
        TensorPrimitives.Add(first, second, first);
        TensorPrimitives.ConvertToHalf(first, noisesGy[scenario]);
    }

    private void Transport(Histories histories, int scenario, int half, Nozzle nozzle, float[] partGy)
    {

        // The stream follows from the error, so that the fractions of exact courses are independent too.
        ulong key = (ulong)half;
        foreach (double value in grid[scenario].Errors)
            key = RandomStream.Mix(key + 1) + (ulong)(long)Math.Round(1e6 * value);
        nozzle.Fire(
            histories.Shots(setup.Stream(StreamUse.Scenario, (long)key), 2 * protonsPerHistory[scenario]),
            grid[scenario]
        );
        sampler.Read(nozzle.Tally.EnergyMeV, partGy);
        TensorPrimitives.Multiply(partGy, (float)protonsPerHistory[scenario], partGy);
        nozzle.Tally.Clear();
    }

    private float[] Gather(Vec3[] pointsMm, Func<int, int, float> read)
    {
        int[] wanted = [.. pointsMm.Select(point => places[point])];
        LargeTables.Collect((double)wanted.Length * grid.Count);
        float[] values = GC.AllocateUninitializedArray<float>(checked(grid.Count * wanted.Length));
        setup.Workers.For(grid.Count, scenario =>
        {
            for (int point = 0; point < wanted.Length; point++)
                values[scenario * wanted.Length + point] = read(scenario, wanted[point]);
        });
        return values;
    }
}
