using Centile.Numerics;

namespace Centile.Anatomy;

/// <summary>
/// What replaces the CT inside a structure, as far as it was stated. The rest is that of the calibration's tissue, or
/// past the calibration's end that of the metals of implants.
/// </summary>
internal sealed record Material
{
    /// <summary>Just above that of osmium, the densest element. It also bounds the values relative to water.</summary>
    public const double HighestDensityGPerCc = 23;

    /// <summary>Z/A of water, in moles of electrons.</summary>
    public const double WaterElectronsPerG = 0.55509;

    private const double WaterExcitationEv = 75;

    // The bracket of the Bethe formula, ln(2 m c² β² γ² / I) − β², for water and protons of 100 MeV.
    private const double WaterStoppingNumber = 7.843;

    // Bone has fewer electrons per gram than water. The photon engines count them by the same rule.
    private const double ElectronsPerAddedGram = 0.85;

    /// <summary>Titanium, iron and gold, and gold's values per gram beyond any density that can be stated.</summary>
    private static readonly (double DensityGPerCc, double ElectronsPerG, double ExcitationEv)[] Metals =
    [
        (4.54, 22 / 47.867, 233),
        (7.874, 26 / 55.845, 286),
        (19.32, 79 / 196.97, 790),
        (50, 79 / 196.97, 790),
    ];

    public double? DensityGPerCc { get; init; }

    /// <summary>Relative to water.</summary>
    public double? ElectronDensity { get; init; }

    /// <summary>The mean excitation energy I.</summary>
    public double? ExcitationEv { get; init; }

    /// <summary>For protons, relative to water.</summary>
    public double? StoppingPower { get; init; }

    /// <summary>Why it cannot be used. This stops only work that needs it.</summary>
    public string? Fault { get; init; }

    /// <summary>For a stopping power past the calibration's last point.</summary>
    public static double MetalDensityGPerCc(double stoppingPower, CtCalibration calibration)
    {
        (double, double)[] points = [.. Heavies(calibration).Select(each => (each.StoppingPower, each.DensityGPerCc))];
        return PiecewiseLinear.Through(points)[stoppingPower];
    }

    /// <summary>The density of the tissue with this material's electron density, which photons meet.</summary>
    public double TissueDensityGPerCc(CtCalibration calibration) =>
        ElectronDensity is null && MassGPerCc(calibration) is var mass && mass <= calibration.Points[^1].DensityGPerCc
            ? mass
            : TissueWithElectrons(Electrons(calibration));

    public double StoppingPowerOn(CtCalibration calibration)
    {
        if (StoppingPower is { } stated)
            return stated;
        if (ExcitationEv is { } excitationEv)
            return Bethe(Electrons(calibration), excitationEv);

        // The electron density says more about the stopping power than the mass does.
        double electrons = Electrons(calibration);
        Heavy[] heavy = Heavies(calibration);
        return electrons <= heavy[0].Electrons
            ? calibration.StoppingPowerOfDensity(TissueDensityGPerCc(calibration))
            : PiecewiseLinear.Through([.. heavy.Select(each => (each.Electrons, each.StoppingPower))])[electrons];
    }

    /// <summary>What was stated, for a list of overrides.</summary>
    public override string ToString()
    {
        string?[] parts =
        [
            DensityGPerCc is { } mass ? Invariant($"{mass:0.####} g/cc") : null,
            ElectronDensity is { } electrons ? Invariant($"electron density {electrons:0.####}") : null,
            ExcitationEv is { } excitationEv ? Invariant($"I = {excitationEv:0.#} eV") : null,
            StoppingPower is { } stopping ? Invariant($"stopping power {stopping:0.####}") : null,
        ];
        return Fault is null ? string.Join(", ", parts.OfType<string>()) : "unusable";
    }

    private static double Bethe(double electronDensity, double excitationEv) =>
        electronDensity * (1 - Math.Log(excitationEv / WaterExcitationEv) / WaterStoppingNumber);

    private static double ElectronsOfTissue(double gPerCc) =>
        Math.Min(gPerCc, 1 + ElectronsPerAddedGram * (gPerCc - 1));

    private static double TissueWithElectrons(double electrons) =>
        Math.Max(electrons, 1 + (electrons - 1) / ElectronsPerAddedGram);

    /// <summary>The calibration's last point, and the metals that lie beyond it.</summary>
    private static Heavy[] Heavies(CtCalibration calibration)
    {
        (_, double density, double stoppingPower) = calibration.Points[^1];
        Heavy last = new(density, ElectronsOfTissue(density), stoppingPower);
        return
        [
            last,
            .. from metal in Metals
            let electrons = metal.DensityGPerCc * metal.ElectronsPerG / WaterElectronsPerG
            let heavy = new Heavy(metal.DensityGPerCc, electrons, Bethe(electrons, metal.ExcitationEv))
            where heavy.DensityGPerCc > density && electrons > last.Electrons && heavy.StoppingPower > stoppingPower
            select heavy,
        ];
    }

    /// <summary>For a material without a stated electron density.</summary>
    private double MassGPerCc(CtCalibration calibration) =>
        DensityGPerCc ?? calibration.DensityOfStoppingPower(StoppingPower!.Value);

    private double Electrons(CtCalibration calibration)
    {
        if (ElectronDensity is { } stated)
            return stated;
        Heavy[] heavy = Heavies(calibration);
        double mass = MassGPerCc(calibration);
        return mass <= heavy[0].DensityGPerCc
            ? ElectronsOfTissue(mass)
            : PiecewiseLinear.Through([.. heavy.Select(each => (each.DensityGPerCc, each.Electrons))])[mass];
    }

    private sealed record Heavy(double DensityGPerCc, double Electrons, double StoppingPower);
}
