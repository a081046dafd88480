namespace Centile.Planning;

/// <summary>What computes proton dose, for optimisation and evaluation alike.</summary>
public enum ProtonEngine
{
    /// <summary>Analytic pencil beams: quick, and least true behind bone, air or a range shifter.</summary>
    PencilBeam,

    /// <summary>Transport of single protons through the CT.</summary>
    MonteCarlo,

    /// <summary>
    /// The pencil beam plus a Monte Carlo correction that depends on the error: nearly as true, and far quicker.
    /// </summary>
    Corrected,
}
