using Centile.Courses;
using Centile.Dose;
using Centile.Dose.MonteCarlo;
using Centile.Jobs;

namespace Centile.Evaluation;

/// <summary>The work of an evaluation, for the time left.</summary>
/// <param name="Effort">Of the plan's doses.</param>
/// <param name="Points">At which the goals are read.</param>
/// <param name="Scenarios">Of one phase on one image.</param>
/// <param name="Courses">That are simulated.</param>
internal sealed record EvaluationForecast(DoseEffort Effort, double Points, double Scenarios, int Courses)
{
    /// <summary>For a point in a course.</summary>
    private const double ReadingSeconds = 3.3e-9;

    /// <summary>The bands, the statistics and the other small steps, as a whole and by point.</summary>
    private const double OtherSeconds = 0.3;
    private const double OtherSecondsPerPoint = 1e-5;

    /// <summary>The usual sizes of the maps' table, and of the worst case's.</summary>
    private const double MapScenarios = 140;
    private const double WorstCaseScenarios = 30;

    public required double MapPoints { get; init; }

    /// <summary>How many of the design's scenarios stand for one of <see cref="Scenarios"/>.</summary>
    public int Copies { get; init; } = 1;

    public Workload ScenarioDoses => Effort.AtPoints(Points, Scenarios) + Reading(Points, Courses);

    /// <summary>All that follows the courses.</summary>
    public Workload MapsAndChecks =>
        Effort.Quickly(MapPoints, Math.Min(Scenarios, MapScenarios))
        + Effort.Quickly(Points, Math.Min(Scenarios, WorstCaseScenarios))
        + Effort.Checks(Points)
        + WorkKind.Other.Of(OtherSeconds + OtherSecondsPerPoint * Points);

    public Workload Interpolated => ScenarioDoses + MapsAndChecks;

    public Workload Exact => WorkKind.ExactCourses.Of(Courses) + MapsAndChecks;

    public static double ReadingCost(double points, double courses) => ReadingSeconds * points * courses;

    public static Workload Reading(double points, double courses) => WorkKind.Courses.Of(ReadingCost(points, courses));

    /// <summary>What <see cref="ScenarioDoses"/> comes to, once the plan's own dose has decided these.</summary>
    public Workload ScenarioDosesFor(int points, ScenarioSet scenarios)
    {
        Workload sized = (this with { Points = points, Scenarios = (double)scenarios.Count / Copies }).ScenarioDoses;
        if (Effort.TransportedDoses == 0)
            return sized;

        // Monte Carlo's work follows from the scenarios' weights in the courses, and not from their number.
        double factor = ScenarioRun.Efforts(scenarios).Sum() / Effort.TransportedDoses;
        Workload transport = WorkKind.Transport.Of(sized[WorkKind.Transport]);
        return sized - transport + factor * transport;
    }
}
