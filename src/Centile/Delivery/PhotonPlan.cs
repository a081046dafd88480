using Centile.Geometry;

namespace Centile.Delivery;

/// <summary>Clockwise raises the IEC gantry angle.</summary>
internal enum GantryRotation
{
    None,
    Clockwise,
    CounterClockwise,
}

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

/// <summary>
/// The whole state of the machine at one moment. Everything moves in step with the meterset up to the next one.
/// </summary>
/// <param name="CumulativeMu">Delivered by this beam so far, in one fraction; zero at the first control point.</param>
/// <param name="GantryDegrees">From 0 to 360.</param>
/// <param name="CollimatorDegrees">From 0 to 360.</param>
/// <param name="Jaws">The jaw edges.</param>
/// <param name="LeavesMm">
/// In DICOM's order: every tip of the X1 bank, then of the X2 bank. Empty without an MLC.
/// </param>
internal sealed record ControlPoint(
    double CumulativeMu,
    double GantryDegrees,
    double CollimatorDegrees,
    Jaws Jaws,
    double[] LeavesMm
)
{
    /// <summary>On the way to the next control point.</summary>
    public GantryRotation Rotation { get; init; }

    /// <summary>On the way to the next control point; null when the plan leaves it to the machine.</summary>
    public double? DoseRateMuPerMin { get; init; }

    /// <summary>The signed angle that the gantry turns through to reach <paramref name="next"/>.</summary>
    public double GantryTravelDegrees(ControlPoint next)
    {
        double shortest = Math.IEEERemainder(next.GantryDegrees - GantryDegrees, 360);
        return Rotation switch
        {
            GantryRotation.Clockwise when shortest < 0 => shortest + 360,
            GantryRotation.CounterClockwise when shortest > 0 => shortest - 360,
            _ => shortest,
        };
    }
}

/// <summary>A static field, an IMRT field or an arc.</summary>
/// <param name="Name">For messages and the export.</param>
/// <param name="CouchDegrees">The IEC patient support angle.</param>
/// <param name="IsocentreMm">In patient axes.</param>
/// <param name="LeafBoundariesMm">
/// Rising along y, one more than the leaf pairs, which travel along x. Empty without an MLC.
/// </param>
/// <param name="ControlPoints">At least two.</param>
internal sealed record PhotonBeam(
    string Name,
    double CouchDegrees,
    Vec3 IsocentreMm,
    double[] LeafBoundariesMm,
    IReadOnlyList<ControlPoint> ControlPoints
)
{
    public double EnergyMv { get; init; } = 6;

    /// <summary>The ID of a non-standard fluence mode, such as FFF; null for the flattened beam.</summary>
    public string? FluenceMode { get; init; }

    public double SourceAxisDistanceMm { get; init; } = 1000;

    public int LeafPairs => Math.Max(0, LeafBoundariesMm.Length - 1);

    public double Mu => ControlPoints[^1].CumulativeMu;
}

/// <summary>A photon plan of any technique.</summary>
internal sealed record PhotonPlan(
    string MachineName,
    int Fractions,
    PatientPosition Position,
    IReadOnlyList<PhotonBeam> Beams
) : TreatmentPlan(MachineName, Fractions, Position);
