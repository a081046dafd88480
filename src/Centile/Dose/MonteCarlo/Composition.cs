namespace Centile.Dose.MonteCarlo;

/// <summary>
/// Shares by mass, on any scale. Phosphorus also stands for its neighbours in tissue, from sodium to chlorine.
/// </summary>
internal sealed record Composition(double H, double C, double N, double O, double P = 0, double Ca = 0, double Ti = 0)
{
    // Excitation energies are those of ICRU Report 37 for elements in compounds, radiation lengths the Particle Data
    // Group's, and the nuclear sizes are fitted to the nonelastic cross sections of ICRU Report 63.
    private static readonly Element[] Elements =
    [
        new(1, 1.008, 19.2, 63.04, 0),
        new(6, 12.011, 81, 42.70, 0.77),
        new(7, 14.007, 82, 37.99, 0.89),
        new(8, 15.999, 106, 34.24, 1),
        new(15, 30.974, 195.5, 21.21, 1.56),
        new(20, 40.078, 215.8, 16.14, 1.85),
        new(22, 47.867, 233, 16.16, 2.08),
    ];

    public static Composition Water { get; } = new(H: 11.19, C: 0, N: 0, O: 88.81);

    public static Composition Pmma { get; } = new(H: 8.05, C: 59.99, N: 0, O: 31.96);

    public static Composition Air { get; } = new(H: 0, C: 0, N: 75.5, O: 23.2, P: 1.3);

    /// <summary>
    /// Tissues of Schneider, Bortfeld and Schlegel (Phys Med Biol 45, 2000) by density, with water among them and
    /// titanium past them.
    /// </summary>
    private static (double DensityGPerCc, Composition Tissue)[] Tissues { get; } =
    [
        (0.01, Air),
        (0.05, new(10.3, 10.5, 3.1, 74.9, 1.0, 0.2)),
        (0.85, new(10.3, 10.5, 3.1, 74.9, 1.0, 0.2)),
        (0.93, new(11.6, 68.1, 0.2, 19.8, 0.3)),
        (1.00, Water),
        (1.03, new(10.3, 13.4, 3.0, 72.3, 0.8, 0.2)),
        (1.08, new(10.3, 13.4, 3.0, 72.3, 0.8, 0.2)),
        (1.11, new(9.5, 45.5, 2.5, 35.5, 2.4, 4.6)),
        (1.52, new(5.6, 26.5, 3.6, 40.5, 7.9, 15.9)),
        (1.93, new(3.4, 15.5, 4.2, 43.5, 10.9, 22.5)),
        (2.80, new(3.4, 15.5, 4.2, 43.5, 10.9, 22.5)),
        (4.50, new(0, 0, 0, 0, Ti: 100)),
    ];

    public double ElectronMolesPerG => PerGram(element => element.Charge / element.GPerMole);

    /// <summary>ln(I / I of water), by Bragg's rule.</summary>
    public double LogExcitation => MeanLogExcitation - Water.MeanLogExcitation;

    public double RadiationLengthsPerGPerCm2 => PerGram(element => 1 / element.RadiationLengthGPerCm2);

    public double HydrogenMolesPerG => PerGram(element => element.Charge == 1 ? 1 / element.GPerMole : 0);

    /// <summary>The oxygen that would give as many nuclear events as all that is heavier than hydrogen.</summary>
    public double OxygenMolesPerG => PerGram(element => element.NuclearSize / element.GPerMole);

    /// <summary>Per gram, relative to water, at the energy that CT calibrations are made for.</summary>
    public double MassStoppingPower =>
        ElectronMolesPerG / Water.ElectronMolesPerG * (1 - LogExcitation / SlowingDown.ReferenceStoppingNumber);

    private double MeanLogExcitation =>
        PerGram(element => element.Charge / element.GPerMole * Math.Log(element.ExcitationEv)) / ElectronMolesPerG;

    private double[] Shares => [H, C, N, O, P, Ca, Ti];

    /// <summary>A blend of the two tissues whose densities lie either side.</summary>
    public static Composition OfTissue(double densityGPerCc)
    {
        int above = Math.Clamp(Tissues.Count(row => row.DensityGPerCc < densityGPerCc), 1, Tissues.Length - 1);
        (double lighterGPerCc, Composition lighter) = Tissues[above - 1];
        (double denserGPerCc, Composition denser) = Tissues[above];
        double share = Math.Clamp((densityGPerCc - lighterGPerCc) / (denserGPerCc - lighterGPerCc), 0, 1);
        double[] blend = [.. lighter.Shares.Zip(denser.Shares, (from, to) => double.Lerp(from, to, share))];
        return new(blend[0], blend[1], blend[2], blend[3], blend[4], blend[5], blend[6]);
    }

    private double PerGram(Func<Element, double> ofElement) =>
        Shares.Zip(Elements, (share, element) => share * ofElement(element)).Sum() / Shares.Sum();

    private sealed record Element(
        int Charge,
        double GPerMole,
        double ExcitationEv,
        double RadiationLengthGPerCm2,
        double NuclearSize
    );
}
