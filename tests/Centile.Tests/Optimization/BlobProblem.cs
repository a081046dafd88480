using Centile.Anatomy;
using Centile.Courses;
using Centile.Geometry;
using Centile.Optimization;
using Centile.Optimization.Functions;

namespace Centile.Tests.Optimization;

/// <summary>Errors, a start and sample points for optimising a <see cref="BlobModel"/>.</summary>
internal static class BlobProblem
{
    private static readonly Uncertainty Errors = new(new(2, 0, 0), new(2, 0, 0), 0.03);
    public static readonly ScenarioInterpolation Rule = new(Errors, new(Interpolation.Smooth, 4, 4, 5));
    public static readonly CourseSampler Sampler = new(Errors, 10, 1, CoursePurpose.Optimization);

    public static double[] Start =>
        [.. Enumerable.Range(0, BlobModel.Blobs).Select(blob => Math.Abs(blob - 10) < 6 ? 22 + 3 * Math.Sin(blob) : 2)];

    public static OptimizationStage Stage =>
        new(new BlobModel(), Start, new double[Start.Length], [.. Start.Select(_ => 1e3)], 1);

    public static SamplePoints Line(double fromMm, double toMm, int count) =>
        new(
            [.. Enumerable.Range(0, count).Select(i => new Vec3(double.Lerp(fromMm, toMm, i / (count - 1.0)), 0, 0))],
            [.. Enumerable.Repeat(1f / count, count)],
            count
        );

    public static DosePenalty Penalty(SamplePoints points, float levelGy, int sign) =>
        new(points.VolumesCc, [.. points.VolumesCc.Select(_ => levelGy)], sign);
}
