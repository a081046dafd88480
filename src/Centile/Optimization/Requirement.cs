using System.Numerics.Tensors;
using Centile.Numerics;
using Centile.Optimization.Risk;

namespace Centile.Optimization;

/// <summary>
/// Goals that must hold together in a share of the courses; usually just one. Its excess, in percent of the
/// prescription, is a smooth function of the plan, moved by offsets so that it is zero when calibration agrees.
/// </summary>
internal sealed class Requirement
{
    // Per percent of the prescription, for the worst of several goals or scenarios.
    private const double Sharpness = 4;

    // Where courses hardly differ, aiming at a higher probability gives no room; this much is kept instead.
    private const double LeastRoom = 0.04;

    private readonly RiskMeasure overCourses;
    private double offset,
        calibrationGap,
        room = LeastRoom;

    /// <summary>Requires the goals.</summary>
    /// <param name="members">All nominal, or none.</param>
    /// <param name="probability">
    /// The share asked for; null for every course, as with scenarios or the nominal dose.
    /// </param>
    public Requirement(GoalTerm[] members, double? probability)
    {
        (Members, Probability) = (members, probability ?? 1);
        overCourses = probability is null ? new TrimmedLogSumExp(1, Sharpness) : new SmoothPercentile(Aim);
    }

    public GoalTerm[] Members { get; }

    public double Probability { get; }

    public int Priority => Members[0].Goal.Goal.Priority;

    public string Name => string.Join(" and ", Members.Select(member => member.Goal.Label));

    /// <summary>At the end of the last round.</summary>
    public double Excess { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// Whether the last calibration, if it had one, left enough to spare that fresh courses will agree.
    /// </summary>
    public bool IsSafe { get; private set; } = true;

    /// <summary>
    /// On the calibration courses: whether it holds well past the aim, so that it costs more than it need.
    /// </summary>
    public bool IsSlack { get; private set; }

    /// <summary>One point above the request, or less where little is left above it.</summary>
    private double Aim => Probability + AimAbove;

    private double AimAbove => Math.Min(0.01, (1 - Probability) / 5);

    /// <summary>
    /// The smooth excess now. Adds its slopes, times what <paramref name="pull"/> makes of it, to the terms.
    /// </summary>
    public double Evaluate(Func<double, double> pull)
    {
        double[][] parts =
        [
            .. Members.Select(member => member.SmoothValues.Select(value => value + member.Offset).ToArray()),
        ];
        double[] worst = parts.Length == 1 ? parts[0] : SoftWorst(parts),
            slopes = new double[worst.Length];
        double excess = overCourses.Of(worst, RiskMeasure.EquallyLikely(worst.Length), slopes) + offset,
            force = pull(excess);
        foreach ((GoalTerm member, double[] part) in Members.Zip(parts))
        {
            for (int course = 0; course < worst.Length; course++)
            {
                if (slopes[course] != 0)
                    member.Term.Slopes[course] +=
                        force
                        * slopes[course]
                        * Math.Exp(Sharpness * (part[course] - worst[course]))
                        / member.PercentGy;
            }
        }

        return excess;
    }

    /// <summary>
    /// Sets the offsets so that the smooth excess equals the unsmoothed one, as calibration last corrected it.
    /// </summary>
    public void Align()
    {
        foreach (GoalTerm member in Members)
            member.Offset = AtAim(member.SharpExcesses) + member.CalibrationGap - AtAim(member.SmoothValues);
        Excess = SharpExcess() + calibrationGap + room;
        offset += Excess - Evaluate(_ => 0);
    }

    /// <summary>
    /// Takes in each member's excess in Gy in each calibration course, for the plan that was last aligned.
    /// </summary>
    public void Calibrate(double[][] excessesGy)
    {
        double[][] excesses =
        [
            .. Members.Zip(excessesGy, (member, values) => values.Select(value => value / member.PercentGy).ToArray()),
        ];
        foreach ((GoalTerm member, double[] values) in Members.Zip(excesses))
            member.CalibrationGap = Quantiles.Upper(values, Aim) - AtAim(member.SharpExcesses);
        double[] worst = Worst(excesses);
        double atAim = Quantiles.Upper(worst, Aim);
        calibrationGap = atAim - SharpExcess();
        room = Math.Max(0, LeastRoom / 4 - (atAim - Quantiles.Upper(worst, Probability))) * 4;
        IsSafe = Quantiles.Upper(worst, Probability + 0.4 * AimAbove) <= 0;
        IsSlack = Quantiles.Upper(worst, Probability + 2 * AimAbove) < -3 * room;
        Align();
    }

    private static double[] Worst(double[][] parts)
    {
        double[] worst = [.. parts[0]];
        foreach (double[] part in parts.Skip(1))
            TensorPrimitives.Max(worst, part, worst);
        return worst;
    }

    private static double[] SoftWorst(double[][] parts) =>
        [
            .. Worst(parts)
                .Select(
                    (top, course) =>
                        top + Math.Log(parts.Sum(part => Math.Exp(Sharpness * (part[course] - top)))) / Sharpness
                ),
        ];

    private double SharpExcess() =>
        AtAim(
            Worst([
                .. Members.Select(member =>
                    member.SharpExcesses.Select(value => value + member.CalibrationGap).ToArray()
                ),
            ])
        );

    /// <summary>
    /// One order statistic of the optimiser's few courses jumps about; their smooth percentile does not.
    /// </summary>
    private double AtAim(double[] values) =>
        overCourses is SmoothPercentile
            ? overCourses.Of(values, RiskMeasure.EquallyLikely(values.Length), new double[values.Length])
            : values.Max();
}
