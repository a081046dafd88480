using MathNet.Numerics.Interpolation;

namespace Centile.Delivery;

internal sealed record RangeShifter(string Id, double WaterEquivalentMm);

/// <summary>A pencil beam scanning machine.</summary>
internal sealed record ProtonMachine(string Name, IReadOnlyList<ProtonBeamData> BeamData) : TreatmentMachine(Name)
{
    /// <summary>
    /// Round figures typical of a cyclotron with a dedicated nozzle; no real machine. Protons per MU go as the inverse
    /// of the stopping power of air, as they do in an ionisation chamber.
    /// </summary>
    public static ProtonMachine Generic { get; } =
        new(
            "generic-proton",
            [
                new(70, 0.60, 6.0, 0.0060, 0.66e8),
                new(100, 0.70, 4.8, 0.0046, 0.87e8),
                new(130, 0.80, 4.1, 0.0037, 1.05e8),
                new(160, 0.85, 3.6, 0.0031, 1.21e8),
                new(200, 0.80, 3.2, 0.0026, 1.41e8),
                new(230, 0.70, 3.0, 0.0023, 1.54e8),
            ]
        );

    /// <summary>From the scanning magnet that steers in x to the isocentre.</summary>
    public double SourceDistanceXMm { get; init; } = 2000;

    public double SourceDistanceYMm { get; init; } = 2400;

    /// <summary>
    /// From the nozzle exit, where the energies hold, to the isocentre. Null where they hold at the skin, so that no
    /// air is left to cross.
    /// </summary>
    public double? NozzleDistanceMm { get; init; }

    /// <summary>Spots reach this far from the axis, in x and in y.</summary>
    public double HalfFieldMm { get; init; } = 200;

    public double MinimumSpotMu { get; init; } = 0.01;

    /// <summary>
    /// Planning uses the first. The generic one is thicker than the range of the lowest energy, so that spots can reach
    /// the skin.
    /// </summary>
    public IReadOnlyList<RangeShifter> RangeShifters { get; init; } = [new("RS45", 45)];

    public string RangeShifterId => RangeShifters[0].Id;

    public double RangeShifterWaterEquivalentMm => RangeShifters[0].WaterEquivalentMm;

    /// <summary>The clearance between the range shifter and the patient.</summary>
    public double AirGapMm { get; init; } = 50;

    public double MinimumEnergyMeV => BeamData[0].NominalEnergyMeV;

    public double MaximumEnergyMeV => BeamData[^1].NominalEnergyMeV;

    /// <summary>The beam of a nominal energy, as a plan states it.</summary>
    public ProtonBeamData At(double energyMeV)
    {
        double Column(Func<ProtonBeamData, double> value) =>
            LinearSpline
                .Interpolate(BeamData.Select(row => row.NominalEnergyMeV), BeamData.Select(value))
                .Interpolate(energyMeV);

        PhaseSpace Axis(Func<ProtonBeamData, PhaseSpace> axis) =>
            new(
                Column(row => axis(row).SigmaMm),
                Column(row => axis(row).DivergenceRad),
                Math.Clamp(Column(row => axis(row).Correlation), -1, 1)
            );
        SpotGaussian Gaussian(Func<ProtonBeamData, SpotGaussian> shape) =>
            new(Axis(row => shape(row).AlongX), Axis(row => shape(row).AlongY));

        return new(
            energyMeV + Column(row => row.EnergyMeV - row.NominalEnergyMeV),
            Column(row => row.EnergySpreadMeV),
            Gaussian(row => row.Core),
            Column(row => row.ProtonsPerMu)
        )
        {
            NominalEnergyMeV = energyMeV,
            Second = BeamData.Any(row => row.Second is not null)
                ? new(Math.Clamp(Column(row => row.Second?.Share ?? 0), 0, 1), Gaussian(SecondShape))
                : null,
        };
    }

    /// <summary>Towards an energy that has no second Gaussian, the nearest one keeps its shape and fades.</summary>
    private SpotGaussian SecondShape(ProtonBeamData row) =>
        row.Second?.Shape
        ?? BeamData
            .Where(other => other.Second is not null)
            .MinBy(other => Math.Abs(other.NominalEnergyMeV - row.NominalEnergyMeV))!
            .Second!.Shape;
}
