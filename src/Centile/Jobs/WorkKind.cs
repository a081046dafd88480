namespace Centile.Jobs;

/// <summary>
/// Work whose cost follows from counts, and which has a speed of its own. Unless a kind says otherwise, its unit is a
/// second of one core of the machine in docs/performance.md.
/// </summary>
/// <param name="serialShare">What more threads do not speed up.</param>
/// <param name="doubt">The SD of the logarithm of its cost from case to case, at equal counts.</param>
/// <param name="isWhole">Whether its cost includes all that it calls.</param>
internal sealed class WorkKind(double serialShare, double doubt, bool isWhole = true)
{
    /// <summary>Whatever no other kind claims. It is never counted, so it passes with the time.</summary>
    public static WorkKind Other { get; } = new(0.4, 0.5);

    /// <summary>In iterations.</summary>
    public static WorkKind Solver { get; } = new(0.08, 0.3, isWhole: false) { WarmUpSeconds = 0.8 };

    public static WorkKind Cones { get; } = new(0.02, 0.2);

    public static WorkKind PhotonPencil { get; } = new(0.02, 0.2);

    public static WorkKind ProtonPencil { get; } = new(0.12, 0.5);

    /// <summary>In Monte Carlo doses of the uncertainty that is asked for.</summary>
    public static WorkKind Transport { get; } = new(0.05, 0.25);

    /// <summary>Moving the patient through a static dose.</summary>
    public static WorkKind Cloud { get; } = new(0.05, 0.5);

    /// <summary>A library user's dose model, of which nothing is known.</summary>
    public static WorkKind OwnModel { get; } = new(1, 5);

    /// <summary>Making course doses and reading the goals from them.</summary>
    public static WorkKind Courses { get; } = new(0.04, 0.3, isWhole: false);

    /// <summary>In courses.</summary>
    public static WorkKind ExactCourses { get; } = new(0.1, 2);

    /// <summary>In steps of the fit of a beam model.</summary>
    public static WorkKind BeamFit { get; } = new(0.15, 2);

    public double SerialShare => serialShare;

    public double Doubt => doubt;

    public bool IsWhole => isWhole;

    /// <summary>What compiling its code adds, once. In a short run that would pass for a slow machine.</summary>
    public double WarmUpSeconds { get; init; }

    public Workload Of(double units) => new(this, units);
}
