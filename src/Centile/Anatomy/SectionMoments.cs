using System.Numerics;

namespace Centile.Anatomy;

/// <summary>The centroid of a cross-section in mm, and the covariance of its points in mm².</summary>
internal readonly record struct SectionMoments(double X, double Y, double Xx, double Xy, double Yy)
{
    public double Determinant => Xx * Yy - Xy * Xy;

    /// <summary>Whether it has an area, as opposed to lying past a pole.</summary>
    public bool IsOpen => Xx > 0 && Determinant > 0;

    /// <summary>By Green's theorem, from the triangles between the first vertex and each edge.</summary>
    public static SectionMoments Of(Vector2[] polygon)
    {
        SectionMoments sums = default;
        double twiceArea = 0;
        for (int i = 2; i < polygon.Length; i++)
        {
            (Vector2 a, Vector2 b) = (polygon[i - 1] - polygon[0], polygon[i] - polygon[0]);
            (double x, double y) = (a.X + b.X, a.Y + b.Y);
            double twice = (double)a.X * b.Y - (double)b.X * a.Y;
            twiceArea += twice;
            sums +=
                twice
                * new SectionMoments(
                    x / 3,
                    y / 3,
                    (x * x + a.X * a.X + b.X * b.X) / 12,
                    (x * y + a.X * a.Y + b.X * b.Y) / 12,
                    (y * y + a.Y * a.Y + b.Y * b.Y) / 12
                );
        }

        SectionMoments mean = 1 / twiceArea * sums;
        return mean
            + new SectionMoments(polygon[0].X, polygon[0].Y, -mean.X * mean.X, -mean.X * mean.Y, -mean.Y * mean.Y);
    }

    public static SectionMoments operator +(SectionMoments a, SectionMoments b) =>
        new(a.X + b.X, a.Y + b.Y, a.Xx + b.Xx, a.Xy + b.Xy, a.Yy + b.Yy);

    public static SectionMoments operator -(SectionMoments a, SectionMoments b) => a + -1 * b;

    public static SectionMoments operator *(double factor, SectionMoments a) =>
        new(factor * a.X, factor * a.Y, factor * a.Xx, factor * a.Xy, factor * a.Yy);

    /// <summary>A point in standard deviations from the centroid. The section must be open.</summary>
    public (double U, double V) Standardized(double xMm, double yMm)
    {
        (double xx, double xy, double yy, double determinant) = Root();
        (double x, double y) = (xMm - X, yMm - Y);
        return ((yy * x - xy * y) / determinant, (xx * y - xy * x) / determinant);
    }

    /// <summary>The inverse of <see cref="Standardized"/>.</summary>
    public (double XMm, double YMm) Placed((double U, double V) point)
    {
        (double xx, double xy, double yy, _) = Root();
        return (X + xx * point.U + xy * point.V, Y + xy * point.U + yy * point.V);
    }

    /// <summary>
    /// The least and the greatest ratio of another covariance to this one over all directions, which are the roots of
    /// det(other − ratio · this) = 0.
    /// </summary>
    public (double Least, double Greatest) RatiosOf(SectionMoments other)
    {
        double mean = (Xx * other.Yy + Yy * other.Xx - 2 * Xy * other.Xy) / (2 * Determinant);
        double spread = Math.Sqrt(Math.Max(0, mean * mean - other.Determinant / Determinant));
        return (mean - spread, mean + spread);
    }

    /// <summary>
    /// The symmetric square root of the covariance C, which is (C + √det I) / √(trace + 2√det) by Cayley-Hamilton.
    /// </summary>
    private (double Xx, double Xy, double Yy, double Determinant) Root()
    {
        double determinant = Math.Sqrt(Determinant);
        double scale = 1 / Math.Sqrt(Xx + Yy + 2 * determinant);
        return (scale * (Xx + determinant), scale * Xy, scale * (Yy + determinant), determinant);
    }
}
