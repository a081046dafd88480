using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Centile.Delivery;

namespace Centile.Dose.Photons;

/// <summary>
/// TERMA against depth in water, split into the collision kerma that electrons carry off and the rest that scattered
/// photons do. Each energy is attenuated by itself, so the beam hardens. Both are relative to the kerma at the surface.
/// </summary>
internal sealed class PhotonSpectrum
{
    private const int DeepestMm = 1500;

    /// <summary>The electrons' dose ends where it has fallen by e this many times.</summary>
    private const double MostFoldings = 20;

    /// <summary>
    /// Water, from NIST (Hubbell and Seltzer), in cm²/g. Each energy stands for a bin of the given width.
    /// </summary>
    private static readonly (double MeV, double WidthMeV, double Attenuation, double Absorption)[] Water =
    [
        (0.2, 0.2, 0.1370, 0.02967),
        (0.4, 0.2, 0.1061, 0.03279),
        (0.6, 0.3, 0.08956, 0.03284),
        (1, 0.45, 0.07072, 0.03103),
        (1.5, 0.5, 0.05754, 0.02833),
        (2, 0.75, 0.04942, 0.02608),
        (3, 1, 0.03969, 0.02281),
        (4, 1, 0.03403, 0.02066),
        (5, 1, 0.03031, 0.01915),
    ];

    private readonly float[] kerma = new float[DeepestMm + 2];
    private readonly float[] scatter = new float[DeepestMm + 2];
    private readonly float[] electrons = new float[DeepestMm + 2];

    public PhotonSpectrum(Linac linac)
    {
        PhotonBeamData beam = linac.Beam;
        foreach ((double energy, double width, double attenuation, double absorption) in Water)
        {
            double fluence =
                width
                * Math.Pow(energy, beam.SpectrumPower)
                * Math.Exp(-energy / beam.SpectrumScaleMeV)
                * Math.Max(0, 1 - Math.Pow(energy / linac.EnergyMv, 4));
            for (int depthMm = 0; depthMm < kerma.Length; depthMm++)
            {
                double left = fluence * Math.Exp(-attenuation * depthMm / 10);
                kerma[depthMm] += (float)(left * absorption);
                scatter[depthMm] += (float)(left * (attenuation - absorption));
            }
        }

        float surface = kerma[0];
        for (int depthMm = 0; depthMm < kerma.Length; depthMm++)
        {
            kerma[depthMm] /= surface;
            scatter[depthMm] /= surface;
            double foldings = depthMm / beam.ElectronDepthMm;
            electrons[depthMm] = foldings < MostFoldings ? (float)(beam.ElectronShare * Math.Exp(-foldings)) : 0;
        }
    }

    public DepthCurve CollisionKerma => new(kerma);

    public DepthCurve ScatterTerma => new(scatter);

    /// <summary>The dose from the electrons that come with the photons, in a broad field.</summary>
    public DepthCurve ElectronDose => new(electrons);
}

/// <summary>A value for each millimetre of depth, and one more. The deepest holds from there on.</summary>
internal readonly struct DepthCurve(float[] table)
{
    public float this[float depthMm]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            float at = float.MinNative(depthMm, table.Length - 2);
            int low = float.ConvertToIntegerNative<int>(at);
            return float.Lerp(table[low], table[low + 1], at - low);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> At(Vector256<float> depthsMm)
    {
        Vector256<float> at = Vector256.MinNative(depthsMm, Vector256.Create(table.Length - 2f));
        Vector256<uint> last = Vector256.Create((uint)table.Length - 2);
        Vector256<int> low = Vector256.Min(Vector256.ConvertToInt32Native(at).AsUInt32(), last).AsInt32();
        return LaneSampler.Linear(ref table[0], low, at - Vector256.ConvertToSingle(low));
    }
}
