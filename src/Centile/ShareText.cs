namespace Centile;

/// <summary>Shares of courses, voxels or volume, in percent.</summary>
internal static class ShareText
{
    public static string Percent(double share) => $"{PercentDigits(share)} %";

    /// <summary>Never rounds to all or none.</summary>
    public static string PercentDigits(double share) =>
        share is (> 0 and < 0.001) or (> 0.999 and < 1)
            ? Invariant($"{Math.Clamp(100 * share, 0.01, 99.99):0.00}")
            : Invariant($"{100 * share:0.0}");
}
