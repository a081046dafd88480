namespace Centile.Delivery;

/// <summary>
/// Plays a photon plan on a linac, from its control points alone, and lists the limits that it breaks. It shares
/// nothing with the planner. A stretch lasts as long as its MU take at its dose rate; where the plan states no rate,
/// as long as its slowest part needs.
/// </summary>
internal sealed class DeliveryCheck
{
    /// <summary>For the rounding of numbers in a file.</summary>
    private const double Tolerance = 1e-6;

    private readonly Linac linac;
    private readonly List<string> violations = [];

    public DeliveryCheck(PhotonPlan plan, Linac linac)
    {
        this.linac = linac;
        foreach (PhotonBeam beam in plan.Beams)
        {
            if (beam.LeafPairs > 0 && !beam.LeafBoundariesMm.SequenceEqual(linac.LeafBoundariesMm))
                violations.Add($"Beam '{beam.Name}': the leaves are not those of {linac.Name}.");
            foreach ((int index, ControlPoint point) in beam.ControlPoints.Index())
            {
                string place = $"Beam '{beam.Name}', control point {index}";
                CheckPositions(place, point, beam.LeafPairs);
                if (index + 1 < beam.ControlPoints.Count)
                    Play(place, point, beam.ControlPoints[index + 1], beam.LeafPairs);
            }
        }
    }

    /// <summary>
    /// Of one fraction, without the moves between beams. Where the stated rate is too fast, the machine slows down.
    /// </summary>
    public double Seconds { get; private set; }

    public IReadOnlyList<string> Violations => violations;

    private void CheckPositions(string place, ControlPoint point, int pairs)
    {
        double[] edges = [point.Jaws.X1Mm, point.Jaws.X2Mm, point.Jaws.Y1Mm, point.Jaws.Y2Mm, .. point.LeavesMm];
        Require(place, "distance from the axis", edges.Max(Math.Abs), 0, linac.HalfFieldMm, "mm");
        if (pairs == 0)
            return;
        double[] left = point.LeavesMm[..pairs],
            right = point.LeavesMm[pairs..];
        Require(
            place,
            "leaf span",
            Math.Max(left.Max() - left.Min(), right.Max() - right.Min()),
            0,
            linac.LeafSpanMm,
            "mm"
        );
        Require(place, "leaf gap", right.Zip(left, (x2, x1) => x2 - x1).Min(), 0, double.PositiveInfinity, "mm");
    }

    private void Play(string place, ControlPoint from, ControlPoint to, int pairs)
    {
        double mu = to.CumulativeMu - from.CumulativeMu,
            degrees = Math.Abs(from.GantryTravelDegrees(to)),
            leafMm = 0,
            gapMm = linac.MinimumLeafGapMm;
        for (int left = 0, right = pairs; left < pairs; left++, right++)
        {
            double travelMm = Math.Max(
                Math.Abs(to.LeavesMm[left] - from.LeavesMm[left]),
                Math.Abs(to.LeavesMm[right] - from.LeavesMm[right])
            );
            leafMm = Math.Max(leafMm, travelMm);
            if (travelMm > 0)
                gapMm = Math.Min(
                    gapMm,
                    Math.Min(from.LeavesMm[right] - from.LeavesMm[left], to.LeavesMm[right] - to.LeavesMm[left])
                );
        }

        double needed = Math.Max(
            60 * mu / linac.DoseRateMuPerMin,
            Math.Max(degrees / linac.GantrySpeedDegreesPerS, leafMm / linac.LeafSpeedMmPerS)
        );
        double seconds = mu > 0 && from.DoseRateMuPerMin is > 0 and double rate ? 60 * mu / rate : needed;
        Seconds += Math.Max(seconds, needed);
        Require(place, "meterset", mu, 0, double.PositiveInfinity, "MU");
        if (mu <= 0)
            return;
        Require(place, "gap between moving leaves", gapMm, linac.MinimumLeafGapMm, double.PositiveInfinity, "mm");
        Require(place, "leaf speed", leafMm / seconds, 0, linac.LeafSpeedMmPerS, "mm/s");
        Require(place, "dose rate", 60 * mu / seconds, linac.MinimumDoseRateMuPerMin, linac.DoseRateMuPerMin, "MU/min");
        if (degrees > 0)
            Require(
                place,
                "gantry speed",
                degrees / seconds,
                linac.MinimumGantrySpeedDegreesPerS,
                linac.GantrySpeedDegreesPerS,
                "°/s"
            );
    }

    private void Require(string place, string quantity, double value, double least, double most, string unit)
    {
        if (!(value >= least - Tolerance && value <= most * (1 + Tolerance)))
            violations.Add(
                $"{place}: a {quantity} of {value:0.###} {unit} is past the limit of "
                    + $"{(value < least ? least : most):0.###} {unit}."
            );
    }
}
