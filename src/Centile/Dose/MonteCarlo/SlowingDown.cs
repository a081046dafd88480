using System.Numerics;
using System.Runtime.CompilerServices;
using Centile.Dose.Protons;
using MathNet.Numerics;

namespace Centile.Dose.MonteCarlo;

/// <summary><see cref="WaterRange"/> as short polynomials, so that lanes of protons need no table.</summary>
/// <remarks>
/// A proton's state is its residual range in water, r. Energy goes nearly as r^0.57, so all that depends on it is
/// smooth in the fourth or eighth root of r.
/// </remarks>
internal static class SlowingDown
{
    public const float ProtonMassMeV = (float)WaterRange.ProtonMassMeV;

    private const double ReferenceMeV = 100;
    private const double TableStepMeV = 0.125;
    private const double HighestMeV = 350;

    // Bohr's variance of the energy loss in water, 4π r² (mc²)² times the electrons in a cubic millimetre.
    private const double BohrMeV2PerMm = 0.00871;

    private const double ElectronMassEv = 0.510999e6;
    private const double WaterExcitationEv = 75;

    private static readonly double[] FittedMeV = Generate
        .LinearSpaced(200, Math.Sqrt(2), Math.Sqrt(HighestMeV))
        .Select(root => root * root)
        .ToArray();
    private static readonly float[] EnergyTerms = Fitted(degree: 5, Math.Sqrt, EnergyPerRootRange);
    private static readonly float[] RatioTerms = Fitted(degree: 2, root => 1 / root, ExactRatioChange);
    private static readonly float[] VarianceTerms = Fitted(degree: 2, root => root, ExactStragglingPerMm);

    // Read-only scalars become constants in the compiled kernel; array elements do not.
    private static readonly float E0 = EnergyTerms[0],
        E1 = EnergyTerms[1],
        E2 = EnergyTerms[2],
        E3 = EnergyTerms[3],
        E4 = EnergyTerms[4],
        E5 = EnergyTerms[5];
    private static readonly float R0 = RatioTerms[0],
        R1 = RatioTerms[1],
        R2 = RatioTerms[2];
    private static readonly float V0 = VarianceTerms[0],
        V1 = VarianceTerms[1],
        V2 = VarianceTerms[2];

    private static readonly float[] RangesMm =
    [
        .. Enumerable
            .Range(0, (int)(HighestMeV / TableStepMeV) + 2)
            .Select(row => (float)WaterRange.RangeMm(row * TableStepMeV)),
    ];

    /// <summary>The bracket of the Bethe formula for water, at the energy that CT calibrations are made for.</summary>
    public static double ReferenceStoppingNumber => StoppingNumber(ReferenceMeV);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> EnergyMeV(Vector<float> root)
    {
        Vector<float> eighth = Vector.SquareRoot(root);
        Vector<float> sum = Horner(new(E5), eighth, E4);
        sum = Horner(sum, eighth, E3);
        sum = Horner(sum, eighth, E2);
        sum = Horner(sum, eighth, E1);
        sum = Horner(sum, eighth, E0);
        return root * root * sum;
    }

    public static float EnergyMeV(float rangeMm) => EnergyMeV(new Vector<float>(Root(rangeMm)))[0];

    public static float Root(float rangeMm) => MathF.Sqrt(MathF.Sqrt(rangeMm));

    public static float RangeMm(float energyMeV)
    {
        float at = Math.Clamp(energyMeV, 0, (float)HighestMeV) / (float)TableStepMeV;
        return float.Lerp(RangesMm[(int)at], RangesMm[(int)at + 1], at - (int)at);
    }

    /// <summary>
    /// A medium's stopping power ratio is its electron density times 1 − δ/L, with δ = ln(I/I of water) and the
    /// stopping number L. Over its value at 100 MeV, that is 1 + <see cref="Medium.Hardness"/> times this.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> RatioChange(Vector<float> root)
    {
        Vector<float> inverse = Vector<float>.One / Vector.MaxNative(root, new(0.5f));
        return Horner(Horner(new(R2), inverse, R1), inverse, R0);
    }

    /// <summary>The variance that a millimetre of water adds to the residual range, over that range.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> StragglingPerMm(Vector<float> root) => Horner(Horner(new(V2), root, V1), root, V0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Horner(Vector<float> sum, Vector<float> x, float term) =>
        Vector.MultiplyAddEstimate(sum, x, new(term));

    private static double BetaSquared(double energyMeV) => 1 - Math.Pow(ProtonMassMeV / (energyMeV + ProtonMassMeV), 2);

    private static double StoppingNumber(double energyMeV)
    {
        double betaSquared = BetaSquared(energyMeV);
        return Math.Log(2 * ElectronMassEv / WaterExcitationEv * betaSquared / (1 - betaSquared)) - betaSquared;
    }

    private static double EnergyPerRootRange(double energyMeV) => energyMeV / Math.Sqrt(WaterRange.RangeMm(energyMeV));

    private static double ExactRatioChange(double energyMeV) =>
        1 / ReferenceStoppingNumber - 1 / StoppingNumber(energyMeV);

    private static double ExactStragglingPerMm(double energyMeV)
    {
        double betaSquared = BetaSquared(energyMeV);
        double varianceMeV2PerMm = BohrMeV2PerMm * (1 - betaSquared / 2) / (1 - betaSquared);
        double varianceMm2PerMm = varianceMeV2PerMm / Math.Pow(WaterRange.StoppingPowerMeVPerMm(energyMeV), 2);
        return varianceMm2PerMm / WaterRange.RangeMm(energyMeV);
    }

    /// <summary>The terms of a function of energy, as a polynomial in a function of the range's fourth root.</summary>
    private static float[] Fitted(int degree, Func<double, double> ofRoot, Func<double, double> ofEnergy)
    {
        double[] xs = [.. FittedMeV.Select(energy => ofRoot(Math.Pow(WaterRange.RangeMm(energy), 0.25)))];
        double[] ys = [.. FittedMeV.Select(ofEnergy)];
        return Array.ConvertAll(Fit.Polynomial(xs, ys, degree), term => (float)term);
    }
}
