using System.Globalization;
using System.Text.RegularExpressions;

namespace Centile.Benchmarks;

/// <summary>How well a command kept its user informed.</summary>
/// <param name="Lines">Of its standard error, each with the time at which it came.</param>
/// <param name="Seconds">From start to exit.</param>
internal sealed partial record ProgressLog(IReadOnlyList<(double Seconds, string Text)> Lines, double Seconds)
{
    private const double FirstShare = 0.2;

    /// <summary>Times are printed in whole seconds, so the last few cannot be within a third.</summary>
    private const double LastSeconds = 5;

    /// <summary>
    /// Of the time left over the true one, less 1, from a fifth of the run on. A line that gives no time left counts as
    /// infinite. Null where the run was too short for any such line.
    /// </summary>
    public double? WorstError =>
        Lines
            .Where(line => line.Seconds >= FirstShare * Seconds && line.Seconds <= Seconds - LastSeconds)
            .Select(line => SecondsLeft(line.Text) / (Seconds - line.Seconds) - 1)
            .MaxBy(error => error is { } known ? Math.Abs(known) : -1);

    public double LongestSilenceSeconds
    {
        get
        {
            double[] times = [0, .. Lines.Select(line => line.Seconds), Seconds];
            return times.Zip(times.Skip(1), (one, next) => next - one).Max();
        }
    }

    public override string ToString() =>
        (WorstError is { } error ? $"time left off by at most {100 * error:+0;-0} %" : "too short for a time left")
        + $", silent for at most {LongestSilenceSeconds:0} s of {Seconds:0}";

    private static double? SecondsLeft(string line)
    {
        if (line.EndsWith(" so far", StringComparison.Ordinal))
            return double.PositiveInfinity;
        Match left = TimeLeft().Match(line);
        double Part(string unit) =>
            left.Groups[unit] is { Success: true } part ? double.Parse(part.Value, CultureInfo.InvariantCulture) : 0;
        return left.Success ? 3600 * Part("h") + 60 * Part("min") + Part("s") : null;
    }

    [GeneratedRegex(@"about ((?<h>\d+) h )?((?<min>\d+) min )?((?<s>\d+) s )?left$")]
    private static partial Regex TimeLeft();
}
