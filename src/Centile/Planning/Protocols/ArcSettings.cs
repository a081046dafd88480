using Centile.Delivery;

namespace Centile.Planning;

/// <summary>One arc, in IEC 61217 degrees. Equal start and stop mean a whole turn.</summary>
internal sealed record ArcSettings(
    double StartDegrees,
    double StopDegrees,
    GantryRotation Direction,
    double CollimatorDegrees = ArcSettings.UsualCollimatorDegrees,
    double CouchDegrees = 0
)
{
    /// <summary>Off zero, so that the leaves' edges do not stay in the same slices as the gantry turns.</summary>
    public const double UsualCollimatorDegrees = 30;

    public const double ShortestDegrees = 10;

    public double SpanDegrees
    {
        get
        {
            double span = DegreesBetween(StartDegrees, StopDegrees);
            return span > 0 ? span : 360;
        }
    }

    /// <summary>The gantry stops at the bottom, so an arc may end at 180° but not pass it.</summary>
    public bool PassesTheBottom => DegreesBetween(180, StartDegrees) + SpanDegrees > 360 + 1e-9;

    private int Sign => Direction == GantryRotation.CounterClockwise ? -1 : 1;

    /// <summary>The gantry angle after a share of the arc.</summary>
    public double GantryDegrees(double share) => Math.Round(StartDegrees + Sign * share * SpanDegrees + 360, 6) % 360;

    /// <summary>In the arc's direction, in [0, 360).</summary>
    private double DegreesBetween(double from, double to) => (Sign * (to - from) % 360 + 360) % 360;
}
