namespace Centile.Planning;

/// <summary>An angle of the gantry, couch or collimator, which may be given up to one turn either way.</summary>
internal static class MachineAngle
{
    public const double TurnDegrees = 360;

    /// <summary>From 0 up to 360, so −90 is 270. A value past one turn stays, for validation to refuse.</summary>
    public static double Normalize(double degrees) =>
        Math.Abs(degrees) > TurnDegrees ? degrees
        : degrees < 0 ? degrees + TurnDegrees
        : degrees % TurnDegrees;
}
