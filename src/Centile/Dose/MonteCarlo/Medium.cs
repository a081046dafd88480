namespace Centile.Dose.MonteCarlo;

/// <summary>What transport needs to know of a material. The default is vacuum.</summary>
internal readonly record struct Medium
{
    // Avogadro's number times a barn, per millimetre instead of per centimetre.
    private const double PerMmPerBarnPerMolePerCc = 0.0602214;

    /// <summary>
    /// A material whose stopping power follows from its composition, unless a CT calibration gives it.
    /// </summary>
    public Medium(Composition composition, double densityGPerCc, double? stoppingPower = null)
    {
        DensityGPerCc = (float)densityGPerCc;
        StoppingPower = (float)(stoppingPower ?? densityGPerCc * composition.MassStoppingPower);
        double logExcitation = composition.LogExcitation;
        Hardness = (float)(logExcitation / (1 - logExcitation / SlowingDown.ReferenceStoppingNumber));
        RadiationLengthsPerMm = (float)(densityGPerCc * composition.RadiationLengthsPerGPerCm2 / 10);
        double perBarnPerMolePerG = PerMmPerBarnPerMolePerCc * densityGPerCc;
        HydrogenPerBarn = (float)(perBarnPerMolePerG * composition.HydrogenMolesPerG / StoppingPower);
        OxygenPerBarn = (float)(perBarnPerMolePerG * composition.OxygenMolesPerG / StoppingPower);
    }

    public float DensityGPerCc { get; }

    /// <summary>Relative to water, at 100 MeV.</summary>
    public float StoppingPower { get; }

    /// <summary>
    /// How the stopping power ratio changes with energy; see <see cref="SlowingDown.RatioChange"/>. Zero for water.
    /// </summary>
    public float Hardness { get; }

    public float RadiationLengthsPerMm { get; }

    /// <summary>Events per millimetre of water range, for a cross section of one barn.</summary>
    public float HydrogenPerBarn { get; }

    /// <inheritdoc cref="HydrogenPerBarn"/>
    public float OxygenPerBarn { get; }

    /// <summary>In vacuum, how far a proton can fly from this voxel without meeting matter.</summary>
    public float ClearMm { get; init; }
}
