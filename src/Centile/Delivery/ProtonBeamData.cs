namespace Centile.Delivery;

/// <summary>An elliptical Gaussian spot in air, in the isocentre plane, along the two scanning axes.</summary>
internal readonly record struct SpotGaussian(PhaseSpace AlongX, PhaseSpace AlongY);

/// <summary>A share of a spot's protons that has a Gaussian of its own, mostly from scattering in the nozzle.</summary>
internal sealed record SecondGaussian(double Share, SpotGaussian Shape);

/// <summary>The beam of one nominal energy, in air and without a range shifter.</summary>
/// <param name="EnergyMeV">The mean energy at the nozzle exit, or at the skin if the machine states no nozzle.</param>
/// <param name="EnergySpreadMeV">One SD.</param>
/// <param name="Core">The Gaussian of all protons that are not in <see cref="Second"/>.</param>
/// <param name="ProtonsPerMu">The monitor calibration.</param>
internal sealed record ProtonBeamData(double EnergyMeV, double EnergySpreadMeV, SpotGaussian Core, double ProtonsPerMu)
{
    /// <summary>A round spot with its waist at the isocentre.</summary>
    public ProtonBeamData(
        double energyMeV,
        double energySpreadMeV,
        double spotSigmaMm,
        double divergenceRad,
        double protonsPerMu
    )
        : this(
            energyMeV,
            energySpreadMeV,
            new(new(spotSigmaMm, divergenceRad), new(spotSigmaMm, divergenceRad)),
            protonsPerMu
        )
    { }

    /// <summary>What plans call this energy. Dose follows from <see cref="EnergyMeV"/>.</summary>
    public double NominalEnergyMeV { get; init; } = EnergyMeV;

    public SecondGaussian? Second { get; init; }

    /// <summary>One SD of the round spot that has the core's area at the isocentre.</summary>
    public double SpotSigmaMm => Math.Sqrt(Core.AlongX.SigmaMm * Core.AlongY.SigmaMm);

    /// <summary>The core, and the second Gaussian if it has protons, each with its share of them.</summary>
    public (double Share, SpotGaussian Shape)[] Gaussians =>
        Second is { Share: > 0 } ? [(1 - Second.Share, Core), (Second.Share, Second.Shape)] : [(1, Core)];
}
