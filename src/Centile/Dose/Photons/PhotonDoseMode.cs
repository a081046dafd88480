namespace Centile.Dose.Photons;

/// <summary>How a photon plan's dose under a shift is computed.</summary>
internal enum PhotonDoseMode
{
    /// <summary>The pencil beam at each shift, plus what collapsed cone adds to it without a shift.</summary>
    Corrected,

    CollapsedCone,

    /// <summary>The patient moves through the nominal collapsed cone dose.</summary>
    StaticCloud,

    Svd,
}
