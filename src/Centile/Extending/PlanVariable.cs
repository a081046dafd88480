namespace Centile.Extending;

/// <summary>One number that the optimiser may change, such as a beamlet's weight.</summary>
public sealed class PlanVariable
{
    /// <summary>By default it cannot be negative.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The start is not a finite number inside the bounds.</exception>
    public PlanVariable(double start, double lower = 0, double upper = double.PositiveInfinity)
    {
        if (!(double.IsFinite(start) && lower <= start && start <= upper))
            throw new ArgumentOutOfRangeException(nameof(start), start, "The start must lie inside the bounds.");
        (Start, Lower, Upper) = (start, lower, upper);
    }

    /// <summary>Where the optimiser begins.</summary>
    public double Start { get; }

    /// <summary>The least value; may be infinite.</summary>
    public double Lower { get; }

    /// <summary>The greatest value; may be infinite.</summary>
    public double Upper { get; }
}
