namespace Centile.Delivery;

/// <summary>
/// What leaves a linac's head. Lengths are projected to the isocentre plane. The defaults are fitted to PyMedPhys's
/// water-tank scans of a 10 x 10 cm field at 6 MV, except for what that field cannot show: the softening, the cone,
/// the electrons' width and the leaves have typical values.
/// </summary>
internal sealed record PhotonBeamData
{
    private const double ConeEdgeMm = 5;

    /// <summary>p in the energy fluence spectrum E^p · exp(−E / E₀) · (1 − (E / E_max)⁴).</summary>
    public double SpectrumPower { get; init; } = 1.11;

    /// <summary>E₀ in the spectrum.</summary>
    public double SpectrumScaleMeV { get; init; } = 4.2;

    /// <summary>One SD of the blur that the source's size gives an edge across the leaves' travel.</summary>
    public double SourceSigmaXMm { get; init; } = 2.23;

    public double SourceSigmaYMm { get; init; } = 0.33;

    /// <summary>The share of an open field's fluence that is scattered in the flattening filter.</summary>
    public double HeadScatterShare { get; init; } = 0.077;

    public double HeadScatterSigmaMm { get; init; } = 35;

    /// <summary>
    /// The dose from contaminating electrons at the surface of a broad field, over the photons' collision kerma.
    /// </summary>
    public double ElectronShare { get; init; } = 0.077;

    /// <summary>The depth of water over which the electrons' dose falls by e.</summary>
    public double ElectronDepthMm { get; init; } = 7.3;

    public double ElectronSigmaMm { get; init; } = 30;

    /// <summary>How far the fluence rises off the axis.</summary>
    public double HornHeight { get; init; } = 0.059;

    public double HornRadiusMm { get; init; } = 38;

    /// <summary>
    /// The relative rise of attenuation with distance from the axis, where the filter is thinner and the beam softer.
    /// </summary>
    public double SofteningPerMm { get; init; } = 0.0005;

    /// <summary>Where the primary collimator rounds off the corners of the largest fields.</summary>
    public double ConeRadiusMm { get; init; } = 250;

    public double LeafTransmission { get; init; } = 0.015;

    /// <summary>A rounded leaf end lets radiation through as if it stood this much further back.</summary>
    public double LeafEndOffsetMm { get; init; } = 0.7;

    /// <summary>
    /// At the depth of maximum in water, for 10 x 10 cm at a source-surface distance equal to the source-axis distance.
    /// </summary>
    public double GyPerMu { get; init; } = 0.01;

    /// <summary>The fluence at a distance from the axis, relative to that on the axis.</summary>
    public double OffAxisRatio(double radiusMm)
    {
        double horn = 1 + HornHeight * (1 - Math.Exp(-Math.Pow(radiusMm / HornRadiusMm, 2)));
        return horn / (1 + Math.Exp((radiusMm - ConeRadiusMm) / ConeEdgeMm));
    }
}
