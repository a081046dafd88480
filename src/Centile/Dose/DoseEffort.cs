using Centile.Jobs;

namespace Centile.Dose;

/// <summary>The work that a plan's doses will take, known before the plan is. It serves the time left alone.</summary>
/// <param name="AtPoints">Of so many points in so many scenarios.</param>
internal sealed record DoseEffort(Func<double, double, Workload> AtPoints)
{
    /// <summary>For a point in a scenario.</summary>
    private const double CloudSeconds = 2e-8;

    public static DoseEffort OfCloud { get; } =
        new((points, scenarios) => WorkKind.Cloud.Of(CloudCost(points, scenarios)));

    public static DoseEffort OfOwnModel { get; } =
        new((points, scenarios) => WorkKind.OwnModel.Of(CloudCost(points, scenarios)));

    /// <summary>The same by <see cref="IPlanDose.Quick"/>.</summary>
    public Func<double, double, Workload> Quickly { get; init; } = AtPoints;

    /// <summary>The dose without errors on the grid, where it is the first that is asked for.</summary>
    public Workload OnGrid { get; init; } = Workload.None;

    /// <summary>What the first dose at points takes besides, where that on the grid is known.</summary>
    public Workload Once { get; init; } = Workload.None;

    /// <summary>The same on another image, where no dose on the grid is known.</summary>
    public Workload OnceOnFurtherImage { get; init; } = Workload.None;

    /// <summary>The checks of the engine at so many points, which end an evaluation.</summary>
    public Func<double, Workload> Checks { get; init; } = _ => Workload.None;

    /// <summary>
    /// The single doses that Monte Carlo is expected to take for one set of scenarios; 0 for other engines.
    /// </summary>
    public double TransportedDoses { get; init; }

    public static double CloudCost(double points, double scenarios) => CloudSeconds * points * scenarios;

    public static DoseEffort Sum(IEnumerable<DoseEffort> parts)
    {
        DoseEffort[] all = [.. parts];
        Workload Total(Func<DoseEffort, Workload> of) => Workload.Sum(all.Select(of));
        return new((points, scenarios) => Total(part => part.AtPoints(points, scenarios)))
        {
            Quickly = (points, scenarios) => Total(part => part.Quickly(points, scenarios)),
            OnGrid = Total(part => part.OnGrid),
            Once = Total(part => part.Once),
            OnceOnFurtherImage = Total(part => part.OnceOnFurtherImage),
            Checks = points => Total(part => part.Checks(points)),
            TransportedDoses = all.Select(part => part.TransportedDoses).DefaultIfEmpty().Max(),
        };
    }

    /// <summary>Each image has doses of its own, and the saved dose is the planning image's.</summary>
    /// <param name="images">All that have a dose.</param>
    /// <param name="inScenario">Those that one scenario sums: the phases of a breath.</param>
    public DoseEffort OnImages(int images, int inScenario) =>
        new((points, scenarios) => images * AtPoints(points, scenarios))
        {
            Quickly = (points, scenarios) => inScenario * Quickly(points, scenarios),
            OnGrid = OnGrid,
            Once = Once + (images - 1) * OnceOnFurtherImage,
            Checks = points => inScenario * Checks(points),
            TransportedDoses = TransportedDoses,
        };
}
