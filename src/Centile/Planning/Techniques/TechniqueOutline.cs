using Centile.Dose;
using Centile.Jobs;
using Centile.Optimization;

namespace Centile.Planning;

/// <summary>The work that a technique foresees, for the time left.</summary>
/// <param name="Stages">Those that it will hand the optimiser.</param>
/// <param name="Dose">Of the finished plan on one image.</param>
/// <param name="IterationSecondsPerPoint">What an iteration of the last stage costs for each of its points.</param>
internal sealed record TechniqueOutline(
    IReadOnlyList<StageOutline> Stages,
    DoseEffort Dose,
    double IterationSecondsPerPoint
)
{
    /// <summary>The doses of a bias correction at so many points in so many scenarios.</summary>
    public Func<double, double, Workload> BiasDoses { get; init; } = Dose.AtPoints;

    /// <summary>How many bias corrections its last stage usually takes.</summary>
    public double UsualCorrections { get; init; } = 2.7;

    /// <summary>What the first one takes besides.</summary>
    public Workload FirstBias { get; init; } = Workload.None;
}
