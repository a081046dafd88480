using Centile.Courses;
using Centile.Goals;
using Centile.Jobs;
using Centile.Numerics;

namespace Centile.Evaluation;

/// <summary>Picks the dose levels of a plan's DVHs, and makes percentile bands of the courses' curves.</summary>
internal sealed class DvhBands
{
    private const int MostSteps = 300;

    // The hottest courses go past the nominal maximum.
    private const double Headroom = 1.08;

    private static readonly double[] RoundSteps = [1, 2, 2.5, 5, 10];

    private readonly IReadOnlyList<NamedRegion> structures;
    private readonly double[][][] nominalCurves;
    private readonly Workers workers;

    public DvhBands(
        IReadOnlyList<NamedRegion> structures,
        ScenarioDoseTable nominal,
        CourseWeights course,
        double highestGy,
        Workers workers
    )
    {
        (this.structures, this.workers) = (structures, workers);
        double topGy = Headroom * highestGy;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(topGy / MostSteps)));
        double stepGy = decade * RoundSteps.First(digit => digit * decade * MostSteps >= topGy);
        LevelsGy = [.. Enumerable.Range(0, (int)(topGy / stepGy) + 2).Select(step => Math.Round(step * stepGy, 9))];
        nominalCurves = nominal.Curves(course, LevelsGy);
    }

    public double[] LevelsGy { get; }

    /// <summary>From each structure's curve in each course, at <see cref="LevelsGy"/>.</summary>
    public DvhBand[] Of(double[][][] curves)
    {
        DvhBand[] bands = new DvhBand[structures.Count];
        workers.For(bands.Length, i => bands[i] = Band(structures[i], nominalCurves[i][0], curves[i]));
        return bands;
    }

    private DvhBand Band(NamedRegion structure, double[] nominal, double[][] curves)
    {
        double[][] sorted = [.. LevelsGy.Select((_, level) => curves.Select(curve => curve[level]).Order().ToArray())];
        double[] At(double share) => [.. sorted.Select(volumes => volumes[Quantiles.Rank(volumes.Length, share)])];
        return new(structure.Name, structure.Region.VolumeCc)
        {
            DoseGy = LevelsGy,
            Nominal = nominal,
            P10 = At(0.1),
            P50 = At(0.5),
            P90 = At(0.9),
        };
    }
}
