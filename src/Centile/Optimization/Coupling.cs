namespace Centile.Optimization;

/// <summary>
/// Whether probabilistic functions must do well in the same courses (Fredriksson et al. 2025, section 2.3).
/// </summary>
internal enum Coupling
{
    /// <summary>Q(f + g) for the objectives; each constraint picks its own courses.</summary>
    Joint,

    /// <summary>Q(f) + Q(g).</summary>
    Separate,

    /// <summary>One function, or else the joint objective, orders the courses for all the others.</summary>
    Dominant,
}
