using Centile.Dose.MonteCarlo;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Benchmarks;

/// <summary>
/// Primary protons of 150 MeV in a water tank of 2 mm voxels, with all physics, from the source to the dose.
/// </summary>
internal sealed class ProtonTransportRate : IBenchmark
{
    private const int Protons = 2_000_000;

    public string Name => "monte-carlo";

    public IEnumerable<Row> Run()
    {
        VoxelGrid grid = new(new(-99, -99, 1), Vec3.All(2), 100, 100, 100);
        VoxelMatter water = new(grid, [.. Enumerable.Repeat((ushort)1, grid.Count)], [new(Composition.Water, 1)]);
        LayerSource beam = new(
            new(new(Vec3.Zero, new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)), 2000, 2400),
            150,
            0.75,
            new(3, 0.003),
            new(3, 0.003),
            null
        );
        SpotSource[] field =
        [
            .. Enumerable
                .Range(0, 400)
                .Select(i => new SpotSource(beam, i % 20 * 5 - 47.5f, i / 20 * 5 - 47.5f, Protons / 400)),
        ];
        foreach (Workers workers in (Workers[])[new(1), Workers.AllCores])
        {
            double seconds = Measuring.Seconds(() =>
                new VolumeRun(new(water, DoseMedium.Water, 1, new Job(workers.Count)), 1).Deliver(field).DoseGy()
            );
            yield return new(
                $"Monte Carlo, 150 MeV in water, 2 mm, protons/s on each core, threads: {workers.Count}",
                $"{Protons / seconds / workers.Count:#,0}",
                "250,000"
            );
        }
    }
}
