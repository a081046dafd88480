using Centile.Delivery;
using Centile.Geometry;

namespace Centile.IO.Runs;

/// <summary>A plan in <c>result.json</c> and <c>inspect</c>. Metersets are MU in one fraction.</summary>
internal sealed record PlanRecord(string Technique, string Machine, int Fractions, IReadOnlyList<BeamRecord> Beams)
{
    public static PlanRecord Of(TreatmentPlan plan) => plan switch
    {
        PbsPlan pbs => new("pbs", plan.MachineName, plan.Fractions, [.. pbs.Beams.Select(BeamRecord.Of)]),
        PhotonPlan photons => new(TechniqueOf(photons), plan.MachineName, plan.Fractions, [.. photons.Beams.Select(BeamRecord.Of)]),
        _ => throw new ArgumentOutOfRangeException(nameof(plan)),
    };

    private static string TechniqueOf(PhotonPlan plan) =>
        plan.Beams.Any(BeamRecord.IsArc) ? "vmat" : plan.Beams.Any(beam => beam.ControlPoints.Count > 2) ? "imrt" : "static";
}

internal sealed record BeamRecord(string Name, double Meterset, double GantryDegrees, double CouchDegrees, double[] IsocentreMm)
{
    /// <summary>Where an arc ends; null for a fixed gantry.</summary>
    public double? GantryStopDegrees { get; init; }

    public IReadOnlyList<LayerRecord> Layers { get; init; } = [];

    public int ControlPoints { get; init; }

    public static bool IsArc(PhotonBeam beam) => beam.ControlPoints.Any(point => point.GantryDegrees != beam.ControlPoints[0].GantryDegrees);

    public static BeamRecord Of(PbsBeam beam) => new(beam.Name, beam.Mu, beam.GantryDegrees, beam.CouchDegrees, Axes(beam.IsocentreMm))
    {
        Layers = [.. beam.Layers.Select(layer => new LayerRecord(layer.EnergyMeV, layer.Spots.Count, layer.Spots.Sum(spot => spot.Mu), layer.RangeShifter?.Id))],
    };

    public static BeamRecord Of(PhotonBeam beam) => new(beam.Name, beam.Mu, beam.ControlPoints[0].GantryDegrees, beam.CouchDegrees, Axes(beam.IsocentreMm))
    {
        GantryStopDegrees = IsArc(beam) ? beam.ControlPoints[^1].GantryDegrees : null,
        ControlPoints = beam.ControlPoints.Count,
    };

    private static double[] Axes(Vec3 point) => [Math.Round(point.X, 3), Math.Round(point.Y, 3), Math.Round(point.Z, 3)];
}

internal sealed record LayerRecord(double EnergyMeV, int Spots, double Meterset, string? RangeShifter);
