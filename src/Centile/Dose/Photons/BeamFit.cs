using Centile.Delivery;
using Centile.Numerics;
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
/// Fits the beam model to scans by Levenberg-Marquardt steps, with each parameter scaled to its range. The engine works
/// in single precision, so slopes need far wider difference steps than library solvers take.
/// </summary>
internal static class BeamFit
{
    private const int MostSteps = 15;
    private const double DifferenceStep = 0.005;

    /// <summary>
    /// Moving a parameter over its whole range costs as much as this RMS misfit in percent, so what the scans cannot
    /// show stays put.
    /// </summary>
    private const double PriorPercent = 0.3;

    public static Linac To(
        IReadOnlyList<TankScan> scans,
        Linac start,
        BeamParameter[] parameters,
        Workers workers,
        IProgress<PlanningProgress>? progress
    )
    {
        Vector<double> prior = CreateVector.Dense(
            Array.ConvertAll(parameters, p => (p.Get(start.Beam) - p.Least) / (p.Most - p.Least))
        );
        Linac At(Vector<double> x) =>
            start with
            {
                Beam = parameters
                    .Index()
                    .Aggregate(start.Beam, (beam, p) =>
                        p.Item.With(beam, double.Lerp(p.Item.Least, p.Item.Most, x[p.Index]))
                    ),
            };
        Vector<double> Residuals(Vector<double> x) =>
            CreateVector.DenseOfEnumerable(
                TankScan
                    .Simulate(scans, TankScan.Engines(At(x), new Workers(1, workers.Cancellation)).Svd)
                    .SelectMany((model, index) => Misfits(scans[index], model, scans.Count))
                    .Concat(PriorPercent * (x - prior))
            );

        Vector<double> best = prior,
            residuals = Residuals(best);
        double damping = 0.1;
        for (int step = 0; step < MostSteps; step++)
        {
            progress?.Report(new("Fitting the beam model", (double)step / MostSteps));
            Matrix<double> slopes = Slopes(Residuals, best, residuals, workers);
            double before = residuals.L2Norm();
            for (; damping < 1e4 && residuals.L2Norm() >= before; damping *= 4)
            {
                Matrix<double> curvature =
                    slopes.TransposeThisAndMultiply(slopes) + damping * CreateMatrix.DenseIdentity<double>(best.Count);
                Vector<double> tried = (best - curvature.Solve(slopes.TransposeThisAndMultiply(residuals))).Map(x =>
                    Math.Clamp(x, 0, 1)
                );
                if (Residuals(tried) is var left && left.L2Norm() < before)
                    (best, residuals, damping) = (tried, left, damping / 16);
            }

            if (residuals.L2Norm() > 0.998 * before)
                break;
        }

        return At(best);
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
        workers.For(x.Count, index =>
        {
            Vector<double> moved = x.Clone();
            moved[index] += x[index] < 0.5 ? DifferenceStep : -DifferenceStep;
            Vector<double> slope = (residualsAt(moved) - residuals) / (moved[index] - x[index]);
            columns[index] = x[index] == (slope.DotProduct(residuals) > 0 ? 0 : 1) ? 0 * slope : slope;
        });
        return CreateMatrix.DenseOfColumnVectors(columns);
    }

    /// <summary>
    /// Each is the distance to the measured curve where 1 mm counts as 1 %, as in a gamma test. All scans weigh the
    /// same.
    /// </summary>
    private static IEnumerable<double> Misfits(TankScan scan, double[] modelPercent, int scanCount)
    {
        double[] measured = scan.Percent(scan.Readings);
        return Enumerable
            .Range(0, measured.Length)
            .Where(scan.Counts)
            .Select(point =>
            {
                int before = Math.Max(point - 1, 0),
                    after = Math.Min(point + 1, measured.Length - 1);
                double slope =
                    (measured[after] - measured[before]) / (scan.PositionsMm[after] - scan.PositionsMm[before]);
                return (modelPercent[point] - measured[point])
                    / Math.Sqrt((1 + slope * slope) * measured.Length * scanCount);
            });
    }
}
