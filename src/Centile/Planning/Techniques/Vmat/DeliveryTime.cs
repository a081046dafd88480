using Centile.Delivery;

namespace Centile.Planning;

/// <summary>The time that one fraction's arcs may take, and whether the machine can keep to it.</summary>
internal sealed class DeliveryTime
{
    /// <summary>150 s a turn.</summary>
    private const double UsualDegreesPerS = 2.4;

    /// <summary>More than a well modulated arc needs.</summary>
    private const double AmpleMuPerGy = 450;

    /// <summary>A plan needs at least this many times the MU of open arcs to shape its dose.</summary>
    private const double LeastModulation = 1.1;

    private readonly VmatSettings settings;
    private readonly Linac linac;
    private readonly double degrees;
    private readonly double longestSeconds;

    /// <exception cref="InputException">The gantry cannot turn that far in the time.</exception>
    public DeliveryTime(VmatSettings settings, Linac linac, double fractionGy)
    {
        this.settings = settings;
        this.linac = linac;
        degrees = settings.Arcs.Sum(arc => arc.SpanDegrees);
        double quickestSeconds = degrees / linac.GantrySpeedDegreesPerS;
        double usualSeconds = Math.Max(quickestSeconds, degrees / UsualDegreesPerS);
        longestSeconds = settings.LongestSeconds ?? Math.Max(usualSeconds, BeamOnSeconds(AmpleMuPerGy * fractionGy));
        if (longestSeconds < quickestSeconds)
        {
            throw new InputException(
                $"{settings.Origin}: max-time is {longestSeconds:0.#} s, "
                    + $"but the gantry of {linac.Name} needs {quickestSeconds:0.#} s for {degrees:0.#}°. "
                    + "Allow more time, or shorten the arcs."
            );
        }
    }

    public double SecondsFor(ArcSettings arc) => longestSeconds * arc.SpanDegrees / degrees;

    /// <summary>
    /// Refuses a dose that the dose rate and gantry speed cannot give, from the MU that open arcs would need for it.
    /// </summary>
    public void RequireRoomFor(double openMu)
    {
        double mu = LeastModulation * openMu;
        double slowestSeconds = degrees / linac.MinimumGantrySpeedDegreesPerS;
        double leastMu = linac.MinimumDoseRateMuPerMin / 60 * degrees / linac.GantrySpeedDegreesPerS;
        string need =
            $"{settings.Origin}: a fraction needs about {mu:0} MU, or {BeamOnSeconds(mu):0} s at "
            + $"{linac.DoseRateMuPerMin:0} MU/min";
        if (!double.IsFinite(mu))
            throw new InputException(
                $"{settings.Origin}: the arcs give the targets no dose. Check that the targets lie inside the body."
            );
        if (BeamOnSeconds(mu) > slowestSeconds)
            throw new InputException(
                $"{need}, but at its slowest the gantry is through the arcs in {slowestSeconds:0} s. "
                    + "Add an arc, or lengthen them."
            );
        if (BeamOnSeconds(mu) > longestSeconds)
            throw new InputException($"{need}, but the arcs may take only {longestSeconds:0.#} s. Raise max-time.");
        if (mu < leastMu)
            throw new InputException(
                $"{need}, but at its lowest dose rate {linac.Name} gives {leastMu:0} MU over these arcs. "
                    + "Use fewer or shorter arcs."
            );
    }

    private double BeamOnSeconds(double mu) => 60 * mu / linac.DoseRateMuPerMin;
}
