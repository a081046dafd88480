using Centile.Delivery;
using Centile.Jobs;
using MathNet.Numerics.LinearAlgebra;

namespace Centile.Dose.Photons;

/// <summary>A number of the beam model that a fit may change.</summary>
internal sealed record BeamParameter(
    double Least,
    double Most,
    Func<PhotonBeamData, double> Get,
    Func<PhotonBeamData, double, PhotonBeamData> With
);

/// <summary>
/// Fits a linac's only beam to scans and output factors by Levenberg-Marquardt steps, with each parameter scaled to its
/// range. The engine works in single precision, so slopes need far wider difference steps than library solvers take.
/// </summary>
internal static class BeamFit
{
    /// <summary>Before the fit stalls.</summary>
    public const int UsualSteps = 5;

    private const int MostSteps = 15;
    private const double DifferenceStep = 0.005;
    private const double FirstDamping = 0.1;
    private const double MostDamping = 1e4;
    private const double DampingFactor = 4;

    /// <summary>The fit ends with a step that leaves more than this share of the misfit.</summary>
    private const double StalledShare = 0.998;

    /// <summary>
    /// Moving a parameter over its whole range costs as much as this RMS misfit in percent, so what the scans cannot
    /// show stays put.
    /// </summary>
    private const double PriorPercent = 0.3;

    public static Linac To(
        IReadOnlyList<TankScan> scans,
        IReadOnlyList<OutputFactor> factors,
        Linac start,
        BeamParameter[] parameters,
        Workers workers
    )
    {
        Vector<double> prior = CreateVector.Dense(
            Array.ConvertAll(parameters, p => (p.Get(start.Beams[0]) - p.Least) / (p.Most - p.Least))
        );

        // The fit runs on the pencil beam, and exported doses are collapsed cone's. Their ratio hardly moves with it.
        PhotonEngines atStart = TankScan.Engines(start, workers);
        double[] conesOverPencil =
        [
            .. OutputFactor
                .Simulate(factors, atStart.CollapsedCone)
                .Zip(OutputFactor.Simulate(factors, atStart.Svd), (cones, pencil) => cones / pencil),
        ];
        Vector<double> best = prior;
        Vector<double> residuals = Residuals(best);
        double damping = FirstDamping;
        using WorkSpan work = workers.Start(WorkKind.BeamFit, units: 0);
        for (int step = 0; step < MostSteps; step++)
        {
            workers.Meter?.Expect(WorkKind.BeamFit.Of(Math.Max(UsualSteps - step, Math.Min(2, MostSteps - step))));
            Matrix<double> slopes = Slopes(Residuals, best, residuals, workers);
            double misfitBefore = residuals.L2Norm();
            while (damping < MostDamping && residuals.L2Norm() >= misfitBefore)
            {
                Vector<double> tried = DampedStep(best, slopes, residuals, damping);
                Vector<double> triedResiduals = Residuals(tried);
                if (triedResiduals.L2Norm() < misfitBefore)
                {
                    best = tried;
                    residuals = triedResiduals;
                    damping /= DampingFactor;
                }
                else
                {
                    damping *= DampingFactor;
                }
            }

            work.Count(1);
            if (residuals.L2Norm() > StalledShare * misfitBefore)
                break;
        }

        return LinacAt(best);

        Linac LinacAt(Vector<double> x)
        {
            PhotonBeamData beam = start.Beams[0];
            foreach ((int index, BeamParameter parameter) in parameters.Index())
                beam = parameter.With(beam, double.Lerp(parameter.Least, parameter.Most, x[index]));
            return start with { Beams = [beam] };
        }

        Vector<double> Residuals(Vector<double> x)
        {
            SvdEngine engine = TankScan.Engines(LinacAt(x), workers.OnOneThread()).Svd;
            double[][] modelPercents = TankScan.Simulate(scans, engine);
            IEnumerable<double> misfits = scans.SelectMany((scan, i) => Misfits(scan, modelPercents[i], scans.Count));

            // Together the factors weigh as much as the scans.
            IEnumerable<double> outputMisfits = OutputFactor
                .Simulate(factors, engine)
                .Select(
                    (model, i) => 100 * (model * conesOverPencil[i] / factors[i].Value - 1) / Math.Sqrt(factors.Count)
                );
            return CreateVector.DenseOfEnumerable(misfits.Concat(outputMisfits).Concat(PriorPercent * (x - prior)));
        }
    }

    private static Vector<double> DampedStep(
        Vector<double> from,
        Matrix<double> slopes,
        Vector<double> residuals,
        double damping
    )
    {
        Matrix<double> curvature =
            slopes.TransposeThisAndMultiply(slopes) + damping * CreateMatrix.DenseIdentity<double>(from.Count);
        Vector<double> change = curvature.Solve(slopes.TransposeThisAndMultiply(residuals));
        return (from - change).Map(share => Math.Clamp(share, 0, 1));
    }

    /// <summary>A slope that would push a parameter further past the end of its range is left out.</summary>
    private static Matrix<double> Slopes(
        Func<Vector<double>, Vector<double>> residualsAt,
        Vector<double> x,
        Vector<double> residuals,
        Workers workers
    )
    {
        Vector<double>[] columns = new Vector<double>[x.Count];
        workers.For(
            x.Count,
            index =>
            {
                Vector<double> moved = x.Clone();
                moved[index] += x[index] < 0.5 ? DifferenceStep : -DifferenceStep;
                Vector<double> slope = (residualsAt(moved) - residuals) / (moved[index] - x[index]);
                double downhillEnd = slope.DotProduct(residuals) > 0 ? 0 : 1;
                columns[index] = x[index] == downhillEnd ? 0 * slope : slope;
            }
        );
        return CreateMatrix.DenseOfColumnVectors(columns);
    }

    /// <summary>
    /// Each is the distance to the measured curve where 1 mm counts as 1 %, as in a gamma test. All scans weigh the
    /// same.
    /// </summary>
    private static IEnumerable<double> Misfits(TankScan scan, double[] modelPercent, int scanCount)
    {
        double[] measured = scan.Percent(scan.Readings);
        for (int point = 0; point < measured.Length; point++)
        {
            if (!scan.Counts(point))
                continue;
            int before = Math.Max(point - 1, 0);
            int after = Math.Min(point + 1, measured.Length - 1);
            double slope = (measured[after] - measured[before]) / (scan.PositionsMm[after] - scan.PositionsMm[before]);
            double difference = modelPercent[point] - measured[point];
            yield return difference / Math.Sqrt((1 + slope * slope) * measured.Length * scanCount);
        }
    }
}
