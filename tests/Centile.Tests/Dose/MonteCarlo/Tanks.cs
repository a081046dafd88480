using Centile.Dose.MonteCarlo;
using Centile.Dose.Protons;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Tests.Dose.MonteCarlo;

/// <summary>Boxes of matter that start at z = 0, centred on a beam along z.</summary>
internal static class Tanks
{
    public const double GyPerMeVPerG = 1.602177e-10;

    public static Medium Water { get; } = new(Composition.Water, 1);

    public static ProtonFan Parallel { get; } = new(new(Vec3.Zero, new(1, 0, 0), new(0, 1, 0), new(0, 0, 1)), 1e9, 1e9);

    public static VoxelGrid Grid(Vec3 spacingMm, int countX, int countY, int countZ) =>
        new(spacingMm.Scale(new((1 - countX) / 2.0, (1 - countY) / 2.0, 0.5)), spacingMm, countX, countY, countZ);

    /// <summary><paramref name="index"/> gives 0 for vacuum, and counts the media from 1.</summary>
    public static TransportSetup Filled(VoxelGrid grid, Func<Vec3, int> index, params Medium[] media) =>
        new(
            new(grid, [.. grid.AllCentres().Select(at => (ushort)index(at))], media),
            DoseMedium.Medium,
            1,
            new Job(2)
        );

    /// <summary>Round, parallel and 3 mm wide, with an energy spread of 0.5 %.</summary>
    public static LayerSource Beam(double energyMeV) =>
        new(Parallel, energyMeV, 0.005 * energyMeV, new(3, 0), new(3, 0), null);

    public static VolumeRun Run(TransportSetup setup, double histories, params SpotSource[] spots) =>
        new VolumeRun(setup, spots.Sum(spot => spot.Protons) / histories).Deliver(spots);

    /// <summary>Where a curve, sampled at the centres of equal bins, last falls through a share of its peak.</summary>
    public static double DistalMm(double[] curve, double binMm, double share)
    {
        double level = share * curve.Max();
        int last = Array.FindLastIndex(curve, value => value >= level);
        return (last + 0.5 + (curve[last] - level) / (curve[last] - curve[last + 1])) * binMm;
    }

    public static double[] Sums(Volume volume) =>
        [.. volume.Values.Chunk(volume.Grid.CountX * volume.Grid.CountY).Select(plane => (double)plane.Sum())];
}
