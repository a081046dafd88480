using Centile.Delivery;
using Centile.Uncertainty;

namespace Centile.Planning.Vmat;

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

    public double SpanDegrees =>
        ((Sign * (StopDegrees - StartDegrees) % 360) + 360) % 360 is > 0 and double span ? span : 360;

    /// <summary>The gantry stops at the bottom, so an arc may end at 180° but not pass it.</summary>
    public bool PassesTheBottom => ((Sign * (StartDegrees - 180) % 360) + 360) % 360 + SpanDegrees > 360 + 1e-9;

    private int Sign => Direction == GantryRotation.CounterClockwise ? -1 : 1;

    /// <summary>The gantry angle after a share of the arc.</summary>
    public double GantryDegrees(double share) => Math.Round(StartDegrees + Sign * share * SpanDegrees + 360, 6) % 360;
}

internal sealed record VmatSettings(string Machine, IReadOnlyList<ArcSettings> Arcs) : DeliverySettings(Machine)
{
    public Linac Linac => (Linac?)MachineData ?? Linac.Generic;

    /// <summary>Null for the machine's.</summary>
    public double? EnergyMv { get; init; }

    /// <summary>Null for the machine's.</summary>
    public bool? HasFlatteningFilter { get; init; }

    /// <summary>The most between two control points.</summary>
    public double GantrySpacingDegrees { get; init; } = 4;

    /// <summary>For all arcs of one fraction together; null to follow their length and the dose.</summary>
    public double? LongestSeconds { get; init; }

    public override double DefaultGridMm => 3;

    public override bool IsUsedWithMargins => true;

    /// <summary>
    /// 33 shifts lie further apart than a leaf is wide, and the optimiser would shape ripples that hide between them.
    /// </summary>
    public override OptimizationSettings DefaultOptimization =>
        new()
        {
            Sampling = SamplingSettings.ForOptimization with
            {
                ScenarioDoses = SamplingSettings.ForOptimization.ScenarioDoses with { Divisions = 3 },
            },
        };

    /// <exception cref="InputException">The linac lacks the energy or the filter mode.</exception>
    public void RequireBeamOf(Linac linac) =>
        linac.RequireBeamQuality(
            $"{Origin}: the delivery",
            EnergyMv ?? linac.EnergyMv,
            HasFlatteningFilter switch
            {
                null => linac.FluenceMode,
                true => null,
                false => "FFF",
            }
        );
}
