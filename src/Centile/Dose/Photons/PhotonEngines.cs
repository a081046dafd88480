using System.Numerics.Tensors;
using Centile.Delivery;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose.Photons;

/// <summary>Both engines for one patient and linac. Plans share them, so each is calibrated once.</summary>
internal sealed class PhotonEngines
{
    public PhotonEngines(Linac linac, Volume densityGPerCc, Workers workers)
    {
        Attenuator patient = new(densityGPerCc, linac);
        Svd = new(linac, patient, workers);
        CollapsedCone = new(linac, patient, workers);
    }

    public SvdEngine Svd { get; }

    public CollapsedConeEngine CollapsedCone { get; }

    /// <summary>Collapsed cone less the pencil beam, at one shift.</summary>
    public float[] DifferencesGy(IReadOnlyList<Exposure> exposures, Vec3[] pointsMm, Vec3 shiftMm)
    {
        float[] differencesGy = CollapsedCone.SignedGy(exposures, pointsMm, [shiftMm]);
        TensorPrimitives.Subtract(differencesGy, Svd.SignedGy(exposures, pointsMm, [shiftMm]), differencesGy);
        return differencesGy;
    }
}
