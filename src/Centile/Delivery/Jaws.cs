namespace Centile.Delivery;

/// <summary>
/// The jaw edges, projected to the isocentre plane in IEC collimator axes. A pair that a machine lacks stands wide
/// open.
/// </summary>
internal readonly record struct Jaws(double X1Mm, double X2Mm, double Y1Mm, double Y2Mm)
{
    public static Jaws Square(double sideMm) => new(-sideMm / 2, sideMm / 2, -sideMm / 2, sideMm / 2);

    public Jaws Towards(Jaws end, double share) =>
        new(
            double.Lerp(X1Mm, end.X1Mm, share),
            double.Lerp(X2Mm, end.X2Mm, share),
            double.Lerp(Y1Mm, end.Y1Mm, share),
            double.Lerp(Y2Mm, end.Y2Mm, share)
        );

    /// <summary>How far the jaw that moves most has to go.</summary>
    public double TravelMm(Jaws end) =>
        new[] { X1Mm - end.X1Mm, X2Mm - end.X2Mm, Y1Mm - end.Y1Mm, Y2Mm - end.Y2Mm }.Max(Math.Abs);
}
