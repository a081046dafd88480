namespace Centile.Goals;

/// <summary>A goal on a patient's structure.</summary>
/// <param name="Goal">As written.</param>
/// <param name="Structure">What it is about.</param>
/// <param name="Scale">Converts physical dose to the goal's kind.</param>
/// <param name="ReferenceGy">What 100 % of dose means, on that scale.</param>
internal sealed record StructureGoal(ClinicalGoal Goal, NamedRegion Structure, DoseScale Scale, double ReferenceGy)
{
    /// <summary>For a dose metric, the hottest share that it is read at; null for the mean.</summary>
    public double? HottestShare =>
        Metric.Kind switch
        {
            MetricKind.Max => 0,
            MetricKind.Min => 1,
            MetricKind.DoseToHottest => Math.Min(1, Share(Metric.At)),
            MetricKind.DoseToColdest => Math.Max(0, 1 - Share(Metric.At)),
            _ => null,
        };

    /// <summary>
    /// The goal as a limit on a dose. V20Gy ≤ 30 % holds in the same courses as D30% ≤ 20 Gy, and a dose has a gradient
    /// where a volume may have none. Null without a limit, and for a volume limit that no dose can change.
    /// </summary>
    public DoseBound? DoseBound
    {
        get
        {
            if (Goal.Limit is not { } limit)
                return null;
            Quantity level = new(limit.Value, Metric.ResultUnit);
            if (!Metric.IsVolume)
                return new(limit.Bound, Gy(level), HottestShare);

            // A least cold volume, like a greatest hot one, limits the dose from above.
            bool isCold = Metric.Kind == MetricKind.VolumeBelow;
            Bound bound = isCold == (limit.Bound == Bound.AtLeast) ? Bound.AtMost : Bound.AtLeast;
            double share = isCold ? 1 - Share(level) : Share(level);
            bool isDecided = bound == Bound.AtMost ? share is < 0 or >= 1 : share is <= 0 or > 1;
            return isDecided ? null : new(bound, Gy(Metric.At), share);
        }
    }

    public string Label => $"{Goal.Structure} {Goal.Text}";

    private DoseMetric Metric => Goal.Metric;

    /// <summary>In the metric's result unit.</summary>
    public double Value(DoseHistogram histogram)
    {
        if (!Metric.IsVolume)
        {
            // Smooth interpolation can dip a hair below zero where there is no dose.
            double doseGy = Math.Max(0, GoalMetric.At(HottestShare).ExactGy(histogram));
            return Metric.ResultUnit == Unit.Percent ? 100 * doseGy / ReferenceGy : doseGy;
        }

        double hotShare = histogram.ShareAtLeast(Gy(Metric.At));
        double share = Metric.Kind == MetricKind.VolumeBelow ? 1 - hotShare : hotShare;
        return share * WholeVolume(Metric.ResultUnit);
    }

    private double Gy(Quantity dose) => dose.Unit == Unit.Percent ? dose.Value * ReferenceGy / 100 : dose.Value;

    private double Share(Quantity volume) => volume.Value / WholeVolume(volume.Unit);

    private double WholeVolume(Unit unit) => unit == Unit.Percent ? 100 : Structure.Region.VolumeCc;
}
