namespace Centile.Delivery;

/// <summary>A Gaussian beam's spread along one axis, in one plane across the beam.</summary>
/// <param name="SigmaMm">One SD of the position.</param>
/// <param name="DivergenceRad">One SD of the projected angle.</param>
/// <param name="Correlation">Of the two: negative before the beam's waist, and positive past it.</param>
internal readonly record struct PhaseSpace(double SigmaMm, double DivergenceRad, double Correlation = 0)
{
    private double CovarianceMmRad => Correlation * SigmaMm * DivergenceRad;

    /// <summary>
    /// The variance of the position further down the beam. A proton moves from x to x + zθ, which gives the parabola
    /// of Courant and Snyder.
    /// </summary>
    public double VarianceMm2(double driftMm) =>
        Math.Max(0, SigmaMm * SigmaMm + 2 * CovarianceMmRad * driftMm + Math.Pow(DivergenceRad * driftMm, 2));

    /// <summary>The same beam in a plane further down.</summary>
    public PhaseSpace Drifted(double driftMm)
    {
        double sigmaMm = Math.Sqrt(VarianceMm2(driftMm));
        double covarianceMmRad = CovarianceMmRad + driftMm * DivergenceRad * DivergenceRad;
        double greatestMmRad = sigmaMm * DivergenceRad;
        return new(sigmaMm, DivergenceRad, greatestMmRad > 0 ? Math.Clamp(covarianceMmRad / greatestMmRad, -1, 1) : 0);
    }
}
