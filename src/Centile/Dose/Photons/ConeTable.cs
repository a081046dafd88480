using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Geometry;

namespace Centile.Dose.Photons;

/// <summary>
/// A plan's nominal collapsed cone dose, or its difference from the pencil beam, at nodes across the patient. Collapsed
/// cone costs much the same for any number of points, so it runs once and later points are interpolated.
/// </summary>
internal sealed class ConeTable
{
    /// <summary>The correction is much smoother than the dose, so it needs fewer nodes.</summary>
    private const double CorrectionPitchMm = 3;
    private const double DosePitchMm = 2;

    /// <summary>
    /// Of the dose. Another plan's correction is off by at most its size times the share of the fluence that differs,
    /// and by far less in practice, since changes of either sign cancel.
    /// </summary>
    private const double MostBorrowedError = 1e-3;

    private readonly IReadOnlyList<Exposure> exposures;
    private readonly Func<Vec3, float> interpolate;

    private ConeTable(IReadOnlyList<Exposure> exposures, Func<Vec3, float> interpolate) =>
        (this.exposures, this.interpolate) = (exposures, interpolate);

    /// <summary>
    /// The root mean square of a correction over that of the dose, where the dose is above half its maximum.
    /// </summary>
    private double RelativeSize { get; init; } = 1;

    public static ConeTable OfDose(PhotonEngines engines, IReadOnlyList<Exposure> exposures)
    {
        TwoLevelGrid grid = new(engines.Svd, exposures, DosePitchMm);
        return new(exposures, grid.Interpolate(engines.CollapsedCone.DoseGy(exposures, grid.NodesMm, [Vec3.Zero])));
    }

    /// <summary>
    /// Collapsed cone less the pencil beam, and from the same run the dose itself at some other points.
    /// </summary>
    public static (ConeTable Table, float[] OtherDosesGy) OfCorrection(
        PhotonEngines engines,
        IReadOnlyList<Exposure> exposures,
        Vec3[] otherPointsMm
    )
    {
        TwoLevelGrid grid = new(engines.Svd, exposures, CorrectionPitchMm);
        float[] dosesGy = engines.CollapsedCone.DoseGy(exposures, [.. grid.NodesMm, .. otherPointsMm], [Vec3.Zero]);
        float[] differencesGy = dosesGy[..grid.NodesMm.Length];
        TensorPrimitives.Subtract(
            differencesGy,
            engines.Svd.DoseGy(exposures, grid.NodesMm, [Vec3.Zero]),
            differencesGy
        );
        float halfGy = TensorPrimitives.Max<float>(dosesGy.AsSpan(0, differencesGy.Length)) / 2;
        double Squares(float[] valuesGy) =>
            Enumerable.Range(0, differencesGy.Length).Where(node => dosesGy[node] > halfGy).Sum(
                node => Math.Pow(valuesGy[node], 2)
            );
        ConeTable table =
            new(
                exposures,
                grid.Interpolate(differencesGy)
            )
            { RelativeSize = Math.Sqrt(Squares(differencesGy) / Squares(dosesGy)) };
        return (table, dosesGy[grid.NodesMm.Length..]);
    }

    public float GyAt(Vec3 pointMm) => interpolate(pointMm);

    /// <summary>Whether these exposures are so like the table's own that its correction holds for them too.</summary>
    public bool Serves(IReadOnlyList<Exposure> others)
    {
        static (BeamFrame, Jaws) Direction(Exposure exposure) => (exposure.Frame, exposure.Layout.Jaws);
        if (!others.Select(Direction).SequenceEqual(exposures.Select(Direction)))
            return false;
        double changedMu = exposures
            .Zip(others, (own, other) => own.FluenceMu.Zip(other.FluenceMu, (a, b) => (double)Math.Abs(a - b)).Sum())
            .Sum();
        return RelativeSize * changedMu <= MostBorrowedError * exposures.Sum(
            own => (double)TensorPrimitives.Sum<float>(own.FluenceMu)
        );
    }
}
