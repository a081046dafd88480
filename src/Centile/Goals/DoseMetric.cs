namespace Centile.Goals;

internal enum MetricKind
{
    Mean,
    Min,
    Max,

    /// <summary>D95%, D0.03cc: the least dose in the hottest part of that size.</summary>
    DoseToHottest,

    /// <summary>DC700cc: the greatest dose in the coldest part of that size.</summary>
    DoseToColdest,

    /// <summary>V20Gy, V95%: the volume that gets at least that dose.</summary>
    VolumeAtLeast,

    /// <summary>CV15Gy: the volume that gets less than that dose.</summary>
    VolumeBelow,
}

internal enum Unit
{
    Gy,
    Cc,

    /// <summary>Of the prescription for a dose, of the structure for a volume.</summary>
    Percent,
}

internal readonly record struct Quantity(double Value, Unit Unit);

/// <summary>A number read off a structure's dose-volume histogram.</summary>
/// <param name="Kind">Which number.</param>
/// <param name="At">The volume or dose that it is read at; unused for mean, minimum and maximum.</param>
/// <param name="ResultUnit">The unit of the number and of its limit.</param>
internal sealed record DoseMetric(MetricKind Kind, Quantity At, Unit ResultUnit)
{
    public bool IsVolume => Kind is MetricKind.VolumeAtLeast or MetricKind.VolumeBelow;
}
